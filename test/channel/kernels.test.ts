import { expect, test } from "vitest";
import { fadingKernel } from "../../kernels/built/fading.js";
import { impairmentsKernel } from "../../kernels/built/impairments.js";
import { addressOf } from "../../src/dsp/arena.js";
import { Random } from "../../src/dsp/random.js";
import { arena, at, errorDb, held, noise, power, sum, times, turn } from "../dsp/signals.js";

// The oracles of `compress` and `quantise` are in impairments.test.ts.

test.each([0, 0.37, -12.5, 3e8 + 0.25])("sumOfCosines at time %d", (time) => {
  const random = new Random(1);
  const rates = arena.f64(64);
  const phases = arena.i32(64);
  for (let m = 0; m < 64; m++) [rates[m], phases[m]] = [random.uniform(), random.nextWord()];
  const [expected] = sum(64, (m) => turn(((time * rates[m]) % 1) + phases[m] / 2 ** 32));
  expect(fadingKernel.sumOfCosines(addressOf(rates), addressOf(phases), 64, time)).toBeCloseTo(expected, 5);
});

test.each([
  [1, 1, 1],
  [12, 37, 0],
  [5, 64, 1],
])("addPath with %d taps, %d samples, overwrite %d", (taps, count, overwrite) => {
  const x = held(noise(100));
  const filter = held(noise(taps)).re;
  const line = held(noise(4)).re;
  const before = noise(count, 9);
  const out = held(before);
  if (overwrite) out.re.fill(Number.NaN);
  const [re, im, outRe, outIm] = [x.re, x.im, out.re, out.im].map((rail) => addressOf(rail));
  fadingKernel.addPath(re, im, addressOf(filter), taps, addressOf(line), 3, overwrite, outRe, outIm, count);
  const expected = (n: number) => {
    const gain = [line[0] + (3 + n) * line[2], line[1] + (3 + n) * line[3]];
    const path = times(
      gain,
      sum(taps, (k) => times([filter[k], 0], at(x, n + k))),
    );
    return overwrite ? path : [path[0] + before.re[n], path[1] + before.im[n]];
  };
  expect(errorDb(out, expected) - 10 * Math.log10(power(out))).toBeLessThan(-130);
});

test("wander sums its steps modulo one turn", () => {
  const x = noise(30);
  const y = held(x);
  const steps = arena.f32(27);
  steps.set(noise(27).re.map((value) => value * 3e9));
  let phase = 12_345;
  const phases = Array.from(steps, (step) => {
    phase = (phase + Math.trunc(step)) | 0;
    return phase;
  });
  expect(impairmentsKernel.wander(addressOf(y.re), addressOf(y.im), addressOf(steps), 12_345, 27)).toBe(
    phase,
  );
  expect(errorDb(y, (n) => times(at(x, n), turn((phases[n] ?? 0) / 2 ** 32)))).toBeLessThan(-125);
});
