import { expect, test } from "vitest";
import { fadingKernel } from "../../kernels/built/fading.js";
import { impairmentsKernel } from "../../kernels/built/impairments.js";
import { PathFilter } from "../../src/channel/path-filter.js";
import { addressOf } from "../../src/dsp/arena.js";
import { windowedSinc } from "../../src/dsp/pulses.js";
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
  [1, 0, 5],
  [4, 3, 61],
  [32, 17, 100],
])("the path filter, holding its taps for %d samples, from sample %d", (hold, first, count) => {
  const pulse = windowedSinc(0.61, 63, 2);
  const filter = new PathFilter(arena, pulse);
  const x = held(noise(300));
  const delays = arena.f64(3);
  delays.set([40.5, 3.3, 0]);
  const lines = [1, 2, 3].map((seed) => held(noise(4, seed)).re);
  for (const line of lines) line.set([line[2] / 500, line[3] / 500], 2);
  const addresses = arena.i32(3);
  addresses.set(lines.map((line) => addressOf(line)));
  const segment = { samples: 128, hold, fraction: 0.99, drift: 0.03, afterKnot: 256 };
  const out = arena.iq(count);
  filter.lay(addressOf(delays), addressOf(addresses), 3, segment);
  filter.run(x, 60, segment, first, out, 0, count);

  const endOf = (end: number, n: number) =>
    sum(3, (p) => {
      const along = 256 + 128 * end;
      const time = 60 + n + 0.99 + 0.03 * end - delays[p];
      const gain = [lines[p][0] + along * lines[p][2], lines[p][1] + along * lines[p][3]];
      return sum(300, (k) => times(gain, times([pulse.at(time - k), 0], at(x, k))));
    });
  const expected = (k: number) => {
    const n = first + k;
    const progress = (n - (n % hold) + (hold - 1) / 2) / 128;
    return sum(2, (end) => times([end ? progress : 1 - progress, 0], endOf(end, n)));
  };
  expect(errorDb(out, expected) - 10 * Math.log10(power(out))).toBeLessThan(-75);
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
