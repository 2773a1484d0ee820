// Terminals that keep their own time: with no way back, or alone.
import { expect, test } from "vitest";
import { Arena } from "../../../src/dsp/arena.js";
import { GaussianNoise } from "../../../src/dsp/noise.js";
import { Oscillator } from "../../../src/dsp/oscillator.js";
import { Random } from "../../../src/dsp/random.js";
import { addIq, copyIq, sliceIq } from "../../../src/dsp/vector.js";
import { RATE_HZ, runToy, toyBase, toyPlan, toyTerminal } from "./toy.js";

/** The terminals' sum with noise, as sent at a rate `ppm` off. */
function record(arena: Arena, plan, frames: number, { cfoHz = 0, ppm = 0, delay = 0, runId = 7 } = {}) {
  const length = delay + Math.ceil((frames + 0.1) * plan.frameSeconds * RATE_HZ);
  const sum = arena.iq(length);
  const one = arena.iq(length);
  for (let station = 0; station < plan.terminals; station++) {
    const sampleRateHz = RATE_HZ / (1 + ppm / 1e6);
    const terminal = toyTerminal(arena, plan, { station, frames, runId, sampleRateHz, hasFeedback: false });
    addIq(one, 0, 1, sum, delay, terminal.read([one], length - delay));
  }
  new Oscillator(cfoHz / RATE_HZ).mix(sum, 0, sum, 0, length);
  new GaussianNoise(arena, 1).addTo(sum, 0, length, plan.signalPower / 10);
  return sum;
}

function receive(arena: Arena, plan, pieces) {
  const frames: number[] = [];
  const events: string[] = [];
  const base = toyBase(arena, plan, {
    onFrame: ({ frameNumber, packetOk }) => packetOk.every(Boolean) && frames.push(frameNumber),
    onEvent: (event) => events.push(event),
  });
  for (const piece of pieces) base.write([piece], piece.re.length);
  base.end();
  return { base, frames, events };
}

const range = (from: number, to: number) => Array.from({ length: to - from }, (_, n) => from + n);

test.each([
  [1, 37e3, 40],
  [4, -37e3, -40],
])(
  "%i terminals are heard from the first frame to the last, %i Hz and %i ppm off",
  (terminals, cfoHz, ppm) => {
    const arena = new Arena();
    const plan = toyPlan(terminals);
    const { base, events, frames } = receive(arena, plan, [
      record(arena, plan, 12, { cfoHz, ppm, delay: 4321 }),
    ]);
    expect(frames).toEqual(range(0, 12));
    expect(events).toEqual(["locked", "runEnded"]);
    expect(Math.abs(base.estimates.cfoHz - cfoHz)).toBeLessThan(5);
    expect(Math.abs(base.estimates.clockPpm - ppm)).toBeLessThan(2);
    expect(Math.abs(base.estimates.snrDb - 13)).toBeLessThan(0.7);
    arena.release();
  },
);

test("how the samples are cut changes nothing", () => {
  const arena = new Arena();
  const plan = toyPlan(2);
  const signal = record(arena, plan, 5, { cfoHz: 900, ppm: 10 });
  const random = new Random(3);
  const pieces = [];
  for (let start = 0; start < signal.re.length; start += pieces.at(-1).re.length)
    pieces.push(sliceIq(signal, start, random.below(700)));
  const [whole, cut] = [[signal], pieces].map((input) => receive(arena, plan, input).base);
  expect(whole.counters.packetsOk).toBe(10);
  expect([cut.counters, cut.seen]).toEqual([whole.counters, whole.seen]);
  arena.release();
});

test("after a gap, a cut or a stale block, only the frames touched are lost, and none comes twice", () => {
  const arena = new Arena();
  const plan = toyPlan(1);
  const signal = record(arena, plan, 40, { cfoHz: 20e3, ppm: 20 });
  const frameSamples = plan.frameSeconds * RATE_HZ;
  const span = (from: number, to: number) =>
    sliceIq(signal, Math.round(from * frameSamples), Math.round((to - from) * frameSamples));
  const silence = arena.iq(0.3 * RATE_HZ + 77);
  const pieces = [span(0, 8), silence, span(8, 16), span(20.7, 30), span(25, 28), span(33, 40.1)];
  const { base, frames } = receive(arena, plan, pieces);
  expect(frames).toEqual([...range(0, 16), ...range(21, 30), ...range(33, 40)]);
  expect(base.counters).toMatchObject({ framesStale: 3, framesMissed: 8 });
  arena.release();
});

test("a restarted terminal is heard at once", () => {
  const arena = new Arena();
  const plan = toyPlan(1);
  const runs = [record(arena, plan, 4), record(arena, plan, 4, { runId: 8, cfoHz: 5e3 })];
  const { events, frames } = receive(arena, plan, runs);
  expect(frames).toEqual([...range(0, 4), ...range(0, 4)]);
  expect(events).toEqual(["locked", "runEnded", "restarted", "runEnded"]);
  arena.release();
});

test("silence, noise and values that are no numbers give no frame", () => {
  const arena = new Arena();
  const plan = toyPlan(2);
  const noise = arena.iq(60_000);
  new GaussianNoise(arena, 2).addTo(noise, 20_000, 40_000, 1);
  copyIq({ re: new Float32Array(9).fill(Number.NaN), im: new Float32Array(9) }, 0, noise, 30_000, 9);
  const { base, events } = receive(arena, plan, [noise]);
  expect(base.counters).toMatchObject({ framesDetected: 0, packetsFailed: 0, invalidValues: 9 });
  expect(events).toEqual([]);
  arena.release();
});

test("a lone terminal takes only its interleaver from the beacon", () => {
  const emulator = { cfo: 30e3, ppm: 35 };
  const { base, packetsSent, senders } = runToy(toyPlan(1), { seconds: 0.4, emulator });
  expect(packetsSent).toBeGreaterThan(20);
  expect(base.counters.packetsOk).toBe(packetsSent);
  expect(Math.abs(base.terminals[0].cfoHz - 30e3)).toBeLessThan(5);
  for (const { frameNumber, index } of senders[0].sent.slice(5)) expect(index).toBe(1 + (frameNumber % 7));
});
