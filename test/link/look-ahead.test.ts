import fc from "fast-check";
import { expect, test } from "vitest";
import { Arena } from "../../src/dsp/arena.js";
import { layoutOf, setupOf } from "../../src/frame/profiles.js";
import { LookAheadSource } from "../../src/link/look-ahead.js";

/** Frames of 4000 samples, and a window of 32768. */
const sampleRateHz = 131_072;
const layout = { ...layoutOf(setupOf("hsdpa")), frameSeconds: 4000 / sampleRateHz };

/** Runs of [length, amplitude]. */
function signalOf(...runs: [number, number][]): Float32Array {
  return Float32Array.from(runs.flatMap(([length, amplitude]) => Array(length).fill(amplitude)));
}

function passThrough(signal: Float32Array, isPipe: boolean, cuts = [1e9]) {
  const arena = new Arena();
  const openSource = () => {
    let next = 0;
    let reads = 0;
    const read = ([{ re }], maxCount: number) => {
      const part = signal.subarray(next, next + Math.min(maxCount, cuts[reads++ % cuts.length]));
      re.set(part);
      next += part.length;
      return part.length;
    };
    return { info: { channels: 1 }, warnings: [], read, close() {} };
  };
  const source = new LookAheadSource(arena, {
    openSource,
    isPipe,
    layout,
    sampleRateHz,
    isStopping: () => false,
  });
  const block = arena.iq(1024);
  const out = new Float32Array(signal.length);
  let length = 0;
  for (let count = source.read([block], 1024); count > 0; count = source.read([block], 1024)) {
    out.set(block.re.subarray(0, count), length);
    length += count;
  }
  arena.release();
  expect(length).toBe(signal.length);
  expect(Buffer.from(out.buffer).equals(Buffer.from(signal.buffer))).toBe(true);
  return { power: source.measuredPower, warnings: source.warnings };
}

test.each([
  ["a lone frame", signalOf([4000, 3])],
  ["a frame amid long silence", signalOf([100_001, 0], [4000, 3], [50_000, 0])],
  ["bursts on a noise floor", signalOf([9000, 0.01], [4000, 3], [7000, 0.01], [4000, 3], [60_000, 0.01])],
  ["a click before the frames", signalOf([1000, 0], [1, 1000], [1000, 0], [50_000, 3])],
  ["NaN before the frames", signalOf([1000, Number.NaN], [50_000, 3])],
])("%s: the power is that of the frames, from a file and a pipe alike", (_, signal) => {
  const fromFile = passThrough(signal, false);
  expect(fromFile).toEqual({ power: 9, warnings: [] });
  expect(passThrough(signal, true)).toEqual(fromFile);
});

test("no way of cutting the reads changes the power", () => {
  const signal = signalOf([777, 0], [60_000, 1]).map((value, n) => value * (2 + Math.sin(n / 1000)));
  const { power } = passThrough(signal, false);
  fc.assert(
    fc.property(
      fc.array(fc.integer({ min: 1, max: 20_000 }), { minLength: 1 }),
      fc.boolean(),
      (cuts, isPipe) => {
        expect(passThrough(signal, isPipe, cuts).power).toBe(power);
      },
    ),
    { numRuns: 20 },
  );
});

test("a noise floor that outlasts the window is seen through in a file, and warned of in a pipe", () => {
  const signal = signalOf([70_000, 0.01], [70_000, 3]);
  expect(passThrough(signal, false)).toEqual({ power: 9, warnings: [] });
  expect(passThrough(signal, true).warnings).toEqual([expect.stringMatching(/50 dB stronger/)]);
});

test("silence alone is said to hold no signal", () => {
  expect(passThrough(signalOf([20_000, 0]), true).warnings).toEqual([expect.stringMatching(/no signal/)]);
});
