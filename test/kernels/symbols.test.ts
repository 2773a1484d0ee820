// The small kernels between bits, symbols and chips, each against plain TypeScript.
import { afterEach, describe, expect, test } from "vitest";
import { bitsKernel } from "../../kernels/built/bits.js";
import { llrKernel } from "../../kernels/built/llr.js";
import { permuteKernel } from "../../kernels/built/permute.js";
import { symbolsKernel } from "../../kernels/built/symbols.js";
import { walshKernel } from "../../kernels/built/walsh.js";
import { Arena, addressOf as at } from "../../src/dsp/arena.js";
import { Random } from "../../src/dsp/random.js";

const arena = new Arena();
const random = new Random(1);
afterEach(() => arena.release());

function filled(array, value) {
  array.set(Array.from(array, value));
  return array;
}
const gaussians = (count, rms = 1) => filled(arena.f32(count), () => rms * random.gaussian());
const clip = (x, limit) => Math.max(-limit, Math.min(limit, x));

function expectNear(actual, expected) {
  expect(actual.length).toBe(expected.length);
  for (let n = 0; n < actual.length; n++)
    expect(Math.abs(actual[n] - expected[n])).toBeLessThan(2e-5 * (1 + Math.abs(expected[n])));
}

describe.each([1, 4, 7, 16, 45])("%i elements", (count) => {
  test.each([
    ["gather8", "u8"],
    ["gather16", "i16"],
    ["gather32", "i32"],
  ])("%s", (kernel, type) => {
    const x = filled(arena[type](count), () => random.nextWord());
    const table = random.permutation(arena.i32(count));
    const out = arena[type](count + 1);
    permuteKernel[kernel](at(x), at(table), at(out), count);
    expect([...out]).toEqual([...Array.from(table, (index) => x[index]), 0]);
  });

  test("scatter16", () => {
    const x = filled(arena.i16(count), () => random.nextWord());
    const table = random.permutation(arena.i32(count));
    const out = arena.i16(count);
    permuteKernel.scatter16(at(x), at(table), at(out), count);
    expect(Array.from(table, (index) => out[index])).toEqual([...x]);
  });

  test("countDifferences looks no further than it is told", () => {
    const [a, b] = [random.bits(arena.u8(count + 16)), random.bits(arena.u8(count + 16))];
    const differing = a.filter((bit, n) => n < count && bit !== b[n]);
    expect(bitsKernel.countDifferences(at(a), at(b), count)).toBe(differing.length);
  });

  test("bits to symbols and back", () => {
    const bits = random.bits(arena.u8(count));
    const [symbols, back] = [arena.f32(count + 1), arena.u8(count)];
    symbolsKernel.fromBits(at(bits), at(symbols), count);
    expect([...symbols]).toEqual([...Array.from(bits, (bit) => 1 - 2 * bit), 0]);
    symbolsKernel.toBits(at(symbols), at(back), count);
    expect(back).toEqual(bits);
  });

  test("updateMeans", () => {
    const [llrs, means] = [gaussians(count, 10), gaussians(count)];
    const t = Array.from(llrs, (llr) => Math.tanh(llr / 2));
    const expected = t.map((value, n) => 0.25 * means[n] + 0.75 * value);
    const variance = symbolsKernel.updateMeans(at(llrs), 0.25, at(means), count);
    expectNear([...means, variance], [...expected, t.reduce((sum, value) => sum + 1 - value ** 2, 0)]);
  });

  test.each([0, 1])("estimate, isWeighted=%i", (isWeighted) => {
    const [residuals, means] = [gaussians(count, 20), gaussians(count)];
    const mu = Array.from(means, () => 0.2 + random.uniform());
    const gains = filled(arena.f32(count), (_, n) => (isWeighted ? mu[n] : 1 / mu[n]));
    const [z, llrs] = [arena.f32(count), arena.f32(count)];
    symbolsKernel.estimate(at(residuals), 0.3, at(gains), isWeighted, 0.5, at(means), at(z), at(llrs), count);
    const expected = mu.map((gain, n) => means[n] + (0.3 * residuals[n]) / (isWeighted ? gain : 1));
    expectNear(
      [...z, ...llrs],
      [...expected, ...expected.map((x, n) => clip((2 * x) / (1 / mu[n] - 0.5), 30))],
    );
  });

  test("clippedMean and quantise", () => {
    const x = gaussians(count + 2);
    x.set([0, Number.NaN]);
    const mean = x.slice(2).reduce((sum, value) => sum + Math.min(Math.abs(value), 1), 0) / count;
    expect(llrKernel.clippedMean(at(x), 1, x.length)).toBeCloseTo(mean, 5);
    const out = arena.i16(x.length);
    llrKernel.quantise(at(x), 64, 100, at(out), x.length);
    expect(out).toEqual(Int16Array.from(x, (value) => Math.round(clip(64 * value, 100))));
  });
});

test.each([4, 8, 32, 256])("the Walsh transform of %i rows", (rows) => {
  const columns = 12;
  const x = gaussians(rows * columns);
  const sign = (word) => (word === 0 ? 1 : -sign(word & (word - 1)));
  const expected = Array.from(x, (_, n) => {
    let sum = 0;
    for (let i = 0; i < rows; i++) sum += sign(Math.floor(n / columns) & i) * x[i * columns + (n % columns)];
    return sum;
  });
  walshKernel.transformColumns(at(x), rows, columns);
  expectNear(x, expected);
});
