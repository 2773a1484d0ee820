import { expect, test } from "vitest";
import { runToy, SPREAD, toyPlan } from "./toy.js";

const rms = (values: number[]) => Math.sqrt(values.reduce((sum, x) => sum + x * x, 0) / values.length);
const db = (power: number) => 10 * Math.log10(power);
const states = (base) => base.terminals.map(({ state }) => state);

test("terminals 40 ppm, 20 dB and 3 km apart are brought together in time, carrier and level", () => {
  const plan = toyPlan(4);
  const { base, packetsSent, senders } = runToy(plan, { seconds: 0.8, emulator: SPREAD });
  expect(states(base)).toEqual(Array(4).fill("joined"));
  for (const { joinedSeconds } of base.terminals) expect(joinedSeconds).toBeLessThan(0.2);
  expect(packetsSent).toBeGreaterThan(150);
  expect(base.counters).toMatchObject({ packetsOk: packetsSent, packetsFailed: 0, bitErrors: 0 });
  const settled = base.seen.slice(-80);
  expect(rms(settled.map(({ timingChips }) => timingChips))).toBeLessThan(0.03);
  expect(rms(settled.map(({ cfoHz }) => cfoHz))).toBeLessThan(5);
  // Paths of −10, −3.3, 3.3 and 10 dB have a harmonic mean of −4.9 dB.
  for (const { power } of settled) expect(Math.abs(db(power) - (20 - 4.9))).toBeLessThan(2);
  const meanGain = senders.reduce((sum, { inlet }) => sum + 10 ** (inlet.gainDb / 10), 0) / 4;
  expect(Math.abs(db(meanGain))).toBeLessThan(0.6);
  for (const { frameNumber, index } of senders[2].sent.slice(-20)) expect(index).toBe(1 + (frameNumber % 7));
});

test("powerControl=off leaves the levels, and feedback=off the interleaver", () => {
  const plan = toyPlan(2, { powerControl: "off", feedback: "off" });
  const { base, senders } = runToy(plan, { seconds: 0.4, emulator: SPREAD });
  expect(states(base)).toEqual(["joined", "joined"]);
  expect(Math.abs(base.terminals[0].snrDb - base.terminals[1].snrDb)).toBeCloseTo(20, -0.5);
  expect(senders[0].sent.every(({ index }) => index === 0)).toBe(true);
});

test("a late, a vanishing and a disobedient terminal are named, and the others go on", () => {
  const keys = {
    lateTerminal: 0,
    lateAfter: 0.6,
    vanishingTerminal: 1,
    vanishAfter: 0.3,
    disobedientTerminal: 2,
  };
  const { base, notes, senders } = runToy(toyPlan(4, keys), { seconds: 1.1, emulator: { terminalPpm: 20 } });
  expect(states(base)).toEqual(["joined", "lost", "disobedient", "joined"]);
  expect(base.terminals[0].joinedSeconds).toBeGreaterThan(0.6);
  expect(base.terminals[0].joinedSeconds).toBeLessThan(0.8);
  expect(notes.filter((note) => /terminal 1 has vanished|terminal 2 ignores/.test(note))).toHaveLength(2);
  for (const terminal of [0, 1, 3])
    expect(base.slotCounters[terminal]).toMatchObject({
      packetsOk: senders[terminal].counters.packetsSent,
      packetsFailed: 0,
    });
});

test("a terminal that stops following its commands after it has joined is named", () => {
  const meddle = (senders) => {
    const { alignment } = senders[1].inlet;
    const startChips = alignment.startChips.bind(alignment);
    const correct = alignment.correct.bind(alignment);
    alignment.correct = (frame, ...errors) => frame < 20 && correct(frame, ...errors);
    alignment.startChips = (frame) => startChips(frame) + (frame > 25 ? 2 : 0);
  };
  const { base } = runToy(toyPlan(2), { seconds: 2.2, meddle });
  expect(states(base)).toEqual(["joined", "disobedient"]);
});

test("a payload waits until its terminal has joined, and ends the run of all", () => {
  const data = Array.from({ length: 83 }, (_, n) => n);
  let at = 0;
  const fill = (chunk) => {
    const part = data.slice(at, at + chunk.bytes.length);
    chunk.bytes.set(part);
    chunk.length = part.length;
    at += part.length;
    chunk.endsStream = at === data.length;
  };
  const { chunks } = runToy(toyPlan(3), { emulator: SPREAD, payloads: [undefined, { fill }] });
  expect(chunks[1]).toEqual(data);
});

test("with no beacon nothing is sent, the terminals say so, and the run still ends", () => {
  const { base, notes, packetsSent } = runToy(toyPlan(2), { seconds: 1.6, emulator: { feedbackSnr: -50 } });
  expect(packetsSent).toBe(0);
  expect(states(base)).toEqual(["absent", "absent"]);
  expect(notes).toEqual([0, 1].map((k) => `terminal ${k} hears no beacon, and waits for one`));
});

test("ends with different codebooks say so, and keep interleaver 0", () => {
  const terminalsPlan = toyPlan(2, {}, { codebookVersion: 2 });
  const { base, notes, packetsSent, senders } = runToy(toyPlan(2), { seconds: 0.3, terminalsPlan });
  expect([base.feedback.state, senders[0].feedback.state]).toEqual(["mismatch", "mismatch"]);
  expect(notes.filter((note) => note.includes("codebook"))).toHaveLength(3);
  expect(senders[0].sent.every(({ index }) => index === 0)).toBe(true);
  expect(packetsSent).toBeGreaterThan(10);
  expect(base.counters.packetsOk).toBe(packetsSent);
});

test("too many terminals, or a fault on one that does not exist, is refused", () => {
  expect(() => toyPlan(33)).toThrow(/room for 32 terminals/);
  expect(() => toyPlan(4, { lateTerminal: 4 })).toThrow(/lateTerminal is from -1 to 3/);
});
