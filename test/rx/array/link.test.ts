import { expect, test } from "vitest";
import { Arena } from "../../../src/dsp/arena.js";
import { layoutOf, setupOf } from "../../../src/frame/profiles.js";
import { createSender } from "../../../src/link/feedback/sender.js";
import { runLoop } from "../../support/two-way.js";

const SPREAD = { terminalPpm: 20, terminalRange: 3000, terminalSpread: 20 };

test("8 terminals far apart join, and 99 % of their packets arrive", () => {
  const emulator = { ...SPREAD, channel: "peda", snr: -2 };
  const { listeners, packetsOk, packetsSent } = runLoop(setupOf("array-uplink"), { frames: 24, emulator });
  for (const { state, joinedSeconds, cfoHz, timingSeconds } of listeners[0].terminals) {
    expect(state).toBe("joined");
    expect(joinedSeconds).toBeLessThan(0.5);
    expect(Math.abs(cfoHz)).toBeLessThan(6);
    expect(Math.abs(timingSeconds) * 5e5).toBeLessThan(1 / 8);
  }
  expect(packetsSent).toBeGreaterThan(120);
  expect(packetsOk).toBeGreaterThanOrEqual(0.99 * packetsSent);
});

test("a disobedient terminal, 20 dB above the other and out of step, is named and nulled", () => {
  const setup = setupOf("array-uplink", { users: 2, disobedientTerminal: 0 });
  const meddle = (senders) => {
    const { alignment } = senders[0].inlet;
    Object.defineProperty(senders[0].inlet, "gainDb", { get: () => 12, set: () => undefined });
    const startChips = alignment.startChips.bind(alignment);
    alignment.startChips = (frame) => startChips(frame) + 5;
  };
  const emulator = { channel: "rayleigh", snr: 6, terminalSpread: 12 };
  const { listeners, senders } = runLoop(setup, { frames: 16, emulator, meddle });
  expect(listeners[0].terminals[0].snrDb - listeners[0].terminals[1].snrDb).toBeGreaterThan(18);
  expect(listeners[0].terminals[0].state).toBe("disobedient");
  expect(senders[1].counters.packetsSent).toBeGreaterThan(5);
  expect(listeners[0].slotCounters[1].packetsOk).toBe(senders[1].counters.packetsSent);
});

// The turbo code alone turns from failing to passing between 1 and 2 dB.
test.each([
  [0.5, 0, 0.2],
  [2.7, 0.95, 1],
])("without fading, at an Eb/N0 of %f dB, from %f to %f of the packets pass", (ebn0Db, least, most) => {
  const setup = setupOf("array-uplink", { users: 1, beacon: "off" });
  const snr = ebn0Db + 10 * Math.log10(layoutOf(setup).snrPerEbn0);
  const { listeners, packetsOk } = runLoop(setup, { frames: 30, emulator: { snr, cfo: 9e3, ppm: 10 } });
  expect(listeners[0].counters.framesDetected).toBeGreaterThan(0);
  expect(packetsOk / 30).toBeGreaterThanOrEqual(least);
  expect(packetsOk / 30).toBeLessThanOrEqual(most);
});

test("cancellation carries 16 terminals on 2 antennas, and the matched filter does not", () => {
  const passed = (receiver: string) => {
    const setup = setupOf("array-uplink", { users: 16, antennas: 2, beacon: "off", receiver });
    return runLoop(setup, { frames: 4, emulator: { channel: "rayleigh", snr: 8, cfo: -36e3, ppm: -40 } })
      .packetsOk;
  };
  expect(passed("wl-turbo")).toBe(64);
  expect(passed("conventional")).toBeLessThan(48);
});

test("it stops after one round when every packet has passed, even with no noise at all", () => {
  const setup = setupOf("array-uplink", { users: 3, beacon: "off" });
  const { listeners } = runLoop(setup, { frames: 3, emulator: { channel: "clean" } });
  expect(listeners[0].counters).toMatchObject({ packetsOk: 9, bitErrors: 0, iterations: 3 });
});

test("a terminal at its highest gain does not clip, however it is read", () => {
  const arena = new Arena();
  const [whole, cut] = [70_000, 333].map((count) => {
    const options = { setup: setupOf("array-uplink"), sampleRateHz: 1.1e6, runId: 1, frames: 2, station: 5 };
    const sender = createSender(arena, { ...options, hasFeedback: false });
    Object.assign(sender.inlet, { gainDb: 12 });
    const block = arena.iq(count);
    const sizes: number[] = [];
    for (let written = count; written === count; ) {
      written = sender.read([block], count);
      for (let n = 0; n < written; n++) sizes.push(Math.hypot(block.re[n], block.im[n]));
    }
    return sizes;
  });
  arena.release();
  const peak = whole.reduce((a, b) => Math.max(a, b));
  expect(peak).toBeLessThan(1);
  expect(peak).toBeGreaterThan(0.7);
  expect(cut.join()).toBe(whole.join());
});

test("settings that do not fit on the air are refused", () => {
  expect(() => setupOf("array-uplink", { users: 33 })).toThrow(/room for 32 terminals/);
  expect(() => setupOf("array-uplink", { users: 9, pilotChips: 16 })).toThrow(/at least twice users=9/);
  expect(() => setupOf("array-uplink", { antennas: 17 })).toThrow(/up to 16 antennas/);
  expect(() => setupOf("array-uplink", { codes: "equal" })).toThrow(/only at the ideal level/);
});
