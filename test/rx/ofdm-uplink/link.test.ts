import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "../../../src/dsp/random.js";
import { setupOf } from "../../../src/frame/profiles.js";
import { Air, between, joined, signalOf } from "../../support/air.js";
import { runLoop } from "../../support/two-way.js";

const SCATTERED = { channel: "peda", speed: 3, terminalPpm: 20, terminalRange: 3e3, terminalSpread: 20 };
/** The same scheme at a quarter of the samples. */
const slow = (keys = {}) => setupOf("mccdma-up", { chipRate: 5e5, packetSymbols: 64, ...keys });

test.each([
  { profile: "mccdma-up", snr: 10, frames: 30, terminals: 4 },
  { profile: "ofdm-uplink", snr: 20, frames: 12, terminals: 16 },
])("$profile: scattered terminals all join and deliver", ({ profile, snr, frames, terminals }) => {
  const { listeners, packetsOk, packetsSent } = runLoop(setupOf(profile), {
    frames,
    emulator: { ...SCATTERED, snr },
  });
  expect(listeners[0].terminals.map(({ state }) => state)).toEqual(new Array(terminals).fill("joined"));
  for (const { joinedSeconds } of listeners[0].terminals) expect(joinedSeconds).toBeLessThan(2);
  expect(packetsSent).toBeGreaterThan(terminals * (frames - 8));
  expect(packetsOk / packetsSent).toBeGreaterThanOrEqual(0.99);
});

test("in white noise mccdma-up errs as one BPSK user would, less a little for its estimates", () => {
  // Two antennas and 16 chips a bit: Eb/N0 = SNR + 15.05 dB, and Q(√(2·Eb/N0)) at 7 dB is 7.7e-4.
  const setup = slow({ fec: "none", powerControl: "off" });
  const { counters } = runLoop(setup, {
    frames: 60,
    emulator: { channel: "awgn", feedbackSnr: 10, snr: 7 - 15.05 },
  }).listeners[0];
  const theory = 7.7e-4;
  expect(counters.bits).toBeGreaterThan(60_000);
  expect(counters.bitErrors / counters.bits).toBeGreaterThan(theory * 0.8);
  expect(counters.bitErrors / counters.bits).toBeLessThan(theory * 2.5);
});

test("iterating carries a load that the matched filter cannot", () => {
  const share = (receiver: string) => {
    const setup = setupOf("ofdm-uplink", { receiver, infoBits: 200, powerControl: "off" });
    const emulator = { channel: "awgn", snr: 3, terminalSpread: 20 };
    const { packetsOk, packetsSent } = runLoop(setup, { frames: 16, emulator });
    return packetsOk / packetsSent;
  };
  expect(share("pic")).toBeGreaterThan(0.99);
  expect(share("sud")).toBeGreaterThan(0.3);
  expect(share("sud")).toBeLessThan(0.8);
});

test("the interleaver is switched, and lost commands cost no packet", () => {
  const indices = new Set<number>();
  const { packetsOk, packetsSent, senders } = runLoop(slow({ antennas: 1 }), {
    frames: 60,
    emulator: { ...SCATTERED, channel: "veha", snr: 20, feedbackLoss: 0.3 },
    meddle: ([first]) => {
      const read = first.read.bind(first);
      first.read = (antennas, count) => {
        indices.add(first.feedback.index);
        return read(antennas, count);
      };
    },
  });
  expect(indices.size).toBeGreaterThan(5);
  expect(senders[0].feedback.messagesLost).toBeGreaterThan(8);
  expect(packetsOk / packetsSent).toBeGreaterThanOrEqual(0.99);
});

test("random and replayed beacons stop no data", () => {
  const random = new Random(8);
  const { packetsOk, packetsSent } = runLoop(slow(), {
    frames: 40,
    emulator: { ...SCATTERED, snr: 15 },
    meddle: (senders) => {
      for (const { inlet } of senders) {
        const hear = inlet.hear.bind(inlet);
        const heard: Uint8Array[] = [];
        inlet.hear = (message, arrival) => {
          hear(message, arrival);
          heard.push(message.slice());
          hear(heard[random.below(heard.length)], arrival);
          hear(
            message.map(() => random.below(256)),
            arrival,
          );
        };
      }
    },
  });
  expect(packetsSent).toBeGreaterThan(4 * 30);
  expect(packetsOk).toBe(packetsSent);
});

test("ends with different codebooks say so", () => {
  const options = { frames: 12, emulator: { snr: 15 }, sendersSetup: slow({ codebookVersion: 2 }) };
  expect(runLoop(slow(), options).notes.join()).toMatch(/codebook/);
});

test("a vanished and a disobedient terminal are named, and the others go on", () => {
  const setup = slow({ vanishingTerminal: 1, vanishAfter: 0.5, disobedientTerminal: 2 });
  const [base] = runLoop(setup, { frames: 130, emulator: { ...SCATTERED, snr: 15 } }).listeners;
  expect(base.terminals.map(({ state }) => state)).toEqual(["joined", "lost", "disobedient", "joined"]);
  // The disobedient terminal stays on the air, off time and carrier, and costs the others some packets.
  for (const terminal of [0, 3]) expect(base.slotCounters[terminal].packetsOk).toBeGreaterThan(130 / 2);
});

test("a lone terminal needs no beacon, at any rate, offset and cut of the stream", () => {
  const air = new Air(slow({ users: 1, antennas: 1 }), 1.3e6);
  const heard = air.impair(joined(signalOf(4321), air.transmit({ frames: 4 })), {
    snr: 3,
    cfo: -36e3,
    ppm: -40,
  });
  const whole = air.receive(heard);
  expect(whole.good).toEqual([0, 1, 2, 3]);
  expect(Math.abs(whole.cfoHz + 36e3)).toBeLessThan(20);
  const anyCuts = fc.array(fc.nat(heard.re.length), { maxLength: 50 });
  fc.assert(
    fc.property(anyCuts, (cuts) => void expect(air.receive(heard, cuts)).toEqual(whole)),
    { numRuns: 5 },
  );
  expect(air.receive(between(heard, 4321 + air.frameSamples)).good).toEqual([1, 2, 3]);
});

test.each([
  { profile: "mccdma-up", snr: 0, frames: 40 },
  { profile: "mccdma-up", snr: 30, frames: 40 },
  { profile: "ofdm-uplink", snr: 30, frames: 10 },
])("$profile reads an SNR of $snr dB with every comb in use", ({ profile, snr, frames }) => {
  const emulator = { channel: "awgn", snr, terminalPpm: 20 };
  const { estimates, terminals } = runLoop(setupOf(profile), { frames, emulator }).listeners[0];
  expect(Math.abs(estimates.snrDb - snr)).toBeLessThan(0.4);
  for (const { snrDb } of terminals) expect(Math.abs(snrDb - snr)).toBeLessThan(0.6);
});
