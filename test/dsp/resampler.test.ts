import fc from "fast-check";
import { expect, test } from "vitest";
import { PolyphaseFilter } from "../../src/dsp/polyphase.js";
import { rootRaisedCosine, windowedSinc } from "../../src/dsp/pulses.js";
import { Resampler } from "../../src/dsp/resampler.js";
import { arena, at, bytesOf, errorDb, held, noise, part, power, sum, times, tone, turn } from "./signals.js";

const RRC = rootRaisedCosine(0.22);

test.each([
  [1, 0.5, 40, -125],
  [2, 2, 41, -125],
  [1, 0.50002, 1001, -52],
  [1, 0.49997, 1001, -52],
  [2, 0.9999, 500, -55],
  [2, 2.0001, 401, -55],
  [2, 1.9998, 401, -55],
  [1, 0.192, 101, -52],
  [5.2083, 5.2083, 30, -55],
  [64, 63.7, 3, -65],
])(
  "the filter at %d samples a unit and step %d is the sum that defines it",
  (perUnit, step, count, limitDb) => {
    const filter = new PolyphaseFilter(arena, RRC, perUnit);
    const x = held(noise(2000));
    const y = arena.iq(count + 5);
    filter.read(x, 800, step, y, 1, count);
    const expected = (n: number) =>
      sum(2000, (k) => {
        // The bank is half open: it leaves out the sample at exactly half a span in the past.
        const time = (800 + n * step - k) / perUnit;
        return times(at(x, k), [time === RRC.span / 2 ? 0 : RRC.at(time) / perUnit, 0]);
      });
    expect(errorDb(part(y, 1, count + 1), expected)).toBeLessThan(limitDb);
    expect(power(part(y, 0, 1)) + power(part(y, count + 1))).toBe(0);
  },
);

test("the filter reads no further than its reach, and refuses to leave its input", () => {
  const filter = new PolyphaseFilter(arena, RRC, 2);
  const y = arena.iq(1);
  for (const time of [100, 100.5, 100.9999]) {
    const x = arena.iq(200);
    x.re.set(x.re.map((_, n) => (Math.abs(n - time) < filter.reachSamples ? 1 : Number.NaN)));
    filter.read(x, time, 1, y, 0, 1);
    expect(y.re[0]).toBeCloseTo(1, 2);
  }
  for (const time of [3, 197, Number.NaN])
    expect(() => filter.read(arena.iq(200), time, 1, y, 0, 1)).toThrow(RangeError);
});

test.each([1, 1.000033, 0.384, 1.37])("at step %d, output n is the input at time n·step", (step) => {
  const resampler = new Resampler(arena, { pulse: windowedSinc(0.61, 70), step, capacitySamples: 2000 });
  const y = arena.iq(4000);
  resampler.write(tone(1000, 0.3), 0, 1000);
  resampler.writeZeros(resampler.lookAheadSamples);
  const count = resampler.read(y, 0, 4000);
  expect(count).toBe(Math.ceil(1000 / step));
  expect(errorDb(y, (n) => turn(0.3 * n * step), 30, count - 30)).toBeLessThan(-55);
});

test.each([2, 20 / 3.84, 1.25])(
  "chips shaped at %d samples a chip come back through the matched filter",
  (perChip) => {
    const chips = noise(600);
    const shaper = new Resampler(arena, { pulse: RRC, step: 1 / perChip, capacitySamples: 600 });
    const matched = new Resampler(arena, {
      pulse: RRC,
      samplesPerUnit: perChip,
      step: perChip,
      capacitySamples: 4000,
    });
    const samples = arena.iq(4000);
    shaper.write(chips, 0, 600);
    matched.write(samples, 0, shaper.read(samples, 0, 4000));
    const count = matched.read(samples, 0, 600);
    expect(errorDb(samples, (n) => at(chips, n), 30, count) - 10 * Math.log10(2)).toBeLessThan(-45);
  },
);

test.each([0.19, 0.999967, 2.6041])("at step %d, no cut of writes and reads changes a bit", (step) => {
  const x = noise(3000);
  const run = (capacitySamples: number, cuts: [number, number][]) => {
    const resampler = new Resampler(arena, {
      pulse: RRC,
      samplesPerUnit: Math.max(1, step),
      step,
      capacitySamples,
    });
    const y = arena.iq(16_000);
    let made = 0;
    for (let start = 0, i = 0; start < 3000; i++) {
      const [writeCount, readCount] = cuts[i % cuts.length];
      const count = Math.min(writeCount, 3000 - start);
      resampler.write(x, start, count);
      start += count;
      while (resampler.available > 0) made += resampler.read(y, made, readCount);
    }
    const bytes = bytesOf(part(y, 0, made));
    arena.release();
    return bytes;
  };
  const whole = run(3000, [[3000, 16_000]]);
  const size = fc.integer({ min: 1, max: 200 });
  const anyCuts = fc.array(fc.tuple(size, size), { minLength: 1 });
  fc.assert(
    fc.property(anyCuts, (cuts) => void expect(run(200, cuts)).toEqual(whole)),
    { numRuns: 30 },
  );
});

test("reset forgets the stream; too much input and a bad step are refused", () => {
  const resampler = new Resampler(arena, { pulse: RRC, step: 0.7, capacitySamples: 100 });
  const run = (seed: number) => {
    const y = arena.iq(200);
    resampler.write(noise(100, seed), 0, 100);
    return bytesOf(part(y, 0, resampler.read(y, 0, 200)));
  };
  const first = run(1);
  run(2);
  resampler.reset();
  expect(run(1)).toEqual(first);
  expect(() => resampler.writeZeros(200)).toThrow(/full/);
  expect(() => resampler.setStep(0)).toThrow(RangeError);
});
