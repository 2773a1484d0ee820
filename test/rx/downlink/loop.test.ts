// The base station, the emulator both ways and all terminals.
import { describe, expect, test } from "vitest";
import { Random } from "../../../src/dsp/random.js";
import { layoutOf, setupOf } from "../../../src/frame/profiles.js";
import { runLoop } from "../../support/two-way.js";

const down = (overrides = {}) => setupOf("mccdma-down", overrides);
const pair = (overrides = {}) => down({ users: 2, ...overrides });
const FRAME_SECONDS = layoutOf(down()).frameSeconds;

/** Passes each message that the base station hears through `change`, with the number of frames sent. */
function tamper(change: (message: Uint8Array, frames: number) => Uint8Array[]) {
  return ([{ inlet, counters }]) => {
    const hear = inlet.hear.bind(inlet);
    inlet.hear = (message) => change(message.slice(), counters.framesSent).map((each) => hear(each));
  };
}

test("four terminals, each with its own crystal and distance, close the loop within a frame", () => {
  const emulator = { channel: "peda", snr: 8, feedbackSnr: 30, terminalPpm: 20, terminalRange: 3000 };
  const { senders, listeners, packetsOk, packetsSent, notes } = runLoop(down(), { frames: 12, emulator });
  expect([packetsOk, packetsSent]).toEqual([48, 48]);
  expect(notes).toEqual(["reports arrive: the loop is closed"]);
  expect(senders[0].feedback).toMatchObject({ state: "closed", messagesLost: 0, messagesRejected: 0 });
  expect(senders[0].feedback.ageSeconds).toBeCloseTo(FRAME_SECONDS, 6);
  const rows = listeners.map(({ terminals }) => terminals[0]).sort((a, b) => a.cfoHz - b.cfoHz);
  [-20, -20 / 3, 20 / 3, 20].forEach((ppm, k) => {
    expect(Math.abs(rows[k].cfoHz - 915 * ppm)).toBeLessThan(5);
    expect(Math.abs(rows[k].clockPpm - ppm)).toBeLessThan(1);
  });
  expect(listeners.map(({ feedback }) => feedback.state)).toEqual(Array(4).fill("closed"));
});

describe("on a steady channel, where three antennas gain 4.8 dB", () => {
  // The code loses half of its packets near an Eb/N0 of 1.3 dB. SNR is 9.1 dB below Eb/N0.
  const shareOk = (snr: number, overrides = {}) => {
    const setup = down({ preambleChips: 2048, headSymbols: 54, ...overrides });
    const run = runLoop(setup, { frames: 10, emulator: { snr, feedbackSnr: 30 } });
    expect(run.listeners[0].estimates.snrDb).toBeCloseTo(snr, 0);
    return run.packetsOk / run.packetsSent;
  };

  test("the closed loop works at an Eb/N0 of 0 dB, where the open loop fails", () => {
    expect(shareOk(-9.1)).toBeGreaterThan(0.8);
    expect(shareOk(-9.1, { feedback: "off" })).toBeLessThan(0.3);
  });

  test("and fails 4 dB lower", () => {
    expect(shareOk(-13.1)).toBeLessThan(0.3);
  });
});

test.each([
  ["one antenna", { antennas: 1 }],
  ["two antennas", { antennas: 2 }],
  ["more terminals than report slots", { users: 5, packetSymbols: 32, reportChipsPerBit: 20 }],
  [
    "the paper's settings",
    {
      users: 3,
      interleaver: "random",
      indexBits: 5,
      select: "sumSinr",
      codes: "redrawn",
      fec: "none",
      precoder: "zf",
      powerNorm: "subcarrier",
      receiver: "mmse",
      normBits: 6,
      phaseBits: 0,
    },
  ],
])("%s", (_, overrides) => {
  const emulator = { channel: "pedb", snr: 25, terminalPpm: 20 };
  const { senders, packetsOk, packetsSent } = runLoop(pair(overrides), { frames: 6, emulator });
  expect(packetsOk).toBe(packetsSent);
  expect(senders[0].feedback).toMatchObject({ state: "closed", messagesRejected: 0 });
});

test("the header echoes each switched index, also where it is too weak to decode", () => {
  const indices = new Set();
  const setup = pair({
    interleaver: "combRandom",
    indexBits: 3,
    codes: "fixed",
    headSymbols: 6,
    antennas: 1,
  });
  const meddle = ([base]) =>
    tamper((message) => {
      indices.add(base.feedback.index);
      return [message];
    })([base]);
  const emulator = { snr: -4, feedbackSnr: 30, taps: "0:0:steady,1.3us:-6:steady" };
  const { listeners } = runLoop(setup, { frames: 24, emulator, meddle });
  expect(indices.size).toBeGreaterThan(1);
  for (const { counters } of listeners) {
    expect(counters).toMatchObject({ framesMissed: 0, packetsFailed: 0 });
    expect(counters.packetsOk).toBeGreaterThan(12);
  }
});

test("without reports it falls back to open loop, says so, and returns with them", () => {
  const setup = pair({ reportLifetime: 0.07 });
  const meddle = tamper((message, frames) => (frames > 3 && frames <= 11 ? [] : [message]));
  const { senders, notes, packetsOk } = runLoop(setup, { frames: 15, meddle });
  expect(notes.map((note) => /closed|open loop/.exec(note)[0])).toEqual(["closed", "open loop", "closed"]);
  expect(senders[0].feedback).toMatchObject({ state: "closed", messagesLost: 16, messagesUsed: 12 });
  expect(packetsOk).toBe(30);
});

test("replayed, foreign, cut and random messages are refused", () => {
  const random = new Random(5);
  const past = [];
  let forged = 0;
  const meddle = tamper((message) => {
    past.push(message);
    const changed = (at: number, value: number) => message.map((byte, n) => (n === at ? value : byte));
    const noise = Array.from({ length: 50 }, () => message.map(() => random.below(256)));
    const bad = [
      changed(1, 2),
      changed(2, 99),
      changed(4, 200),
      message.subarray(1),
      new Uint8Array(0),
      ...noise,
    ];
    forged += bad.length + past.length;
    return [...bad, message, ...past];
  });
  const { senders, packetsOk, notes } = runLoop(pair(), { frames: 6, meddle });
  expect(senders[0].feedback).toMatchObject({ state: "closed", messagesUsed: 10, messagesRejected: forged });
  expect(notes).toHaveLength(1);
  expect(packetsOk).toBe(12);
});

test("reports whose channel is nonsense cost their gain and no packet", () => {
  const random = new Random(6);
  const meddle = tamper((message) => [message.map((byte, n) => (n < 6 ? byte : random.below(256)))]);
  expect(runLoop(pair({ precoder: "rzf" }), { frames: 8, meddle }).packetsOk).toBe(16);
});

test("late reports are not used, and the note names the key that would allow them", () => {
  const run = runLoop(pair({ reportLifetime: 0.05 }), { frames: 8, emulator: { feedbackDelay: 0.08 } });
  expect(run.senders[0].feedback).toMatchObject({ state: "open", messagesUsed: 0 });
  expect(run.notes.join()).toMatch(/open loop.*raise reportLifetime/);
  expect(run.packetsOk).toBe(16);
});

test("ends with different codebook versions both say so", () => {
  const { senders, listeners, notes } = runLoop(pair(), {
    frames: 5,
    sendersSetup: pair({ codebookVersion: 7 }),
  });
  expect([...senders, ...listeners].map(({ feedback }) => feedback.state)).toEqual(Array(3).fill("mismatch"));
  expect(notes[0]).toMatch(/terminal 0 has codebookVersion 1 and the base station 7/);
  expect(notes).toHaveLength(3);
});

test.each([
  [{ csi: "perfect" }, /only at the ideal level/],
  [{ interleaver: "random", indexBits: 7 }, /at most 6/],
  [{ reportChipsPerBit: 256 }, /outlast a frame/],
  [{ reportLifetime: 0.01 }, /reportLifetime must be at least/],
])("%o is refused", (overrides, message) => {
  expect(() => down(overrides)).toThrow(message);
});
