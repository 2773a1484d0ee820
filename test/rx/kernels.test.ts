import { expect, test } from "vitest";
import { projectionKernel } from "../../kernels/built/projection.js";
import { searchKernel } from "../../kernels/built/search.js";
import { Arena, addressOf } from "../../src/dsp/arena.js";
import { countBitErrors, packBits, unpackBits } from "../../src/dsp/bits.js";
import { Random } from "../../src/dsp/random.js";
import { TapSmoother } from "../../src/rx/tap-smoother.js";

const arena = new Arena();
const random = new Random(3);
const sum = (count: number, term: (n: number) => number) =>
  Array.from({ length: count }, (_, n) => term(n)).reduce((a, b) => a + b);

function noisy(length: number) {
  const values = arena.f32(length);
  for (let n = 0; n < length; n++) values[n] = random.gaussian();
  return values;
}

test("normalisedPower divides by the energy of the window, in whole groups", () => {
  const [cRe, cIm, xRe, xIm, out] = [noisy(64), noisy(64), noisy(96), noisy(96), arena.f32(64)];
  const [a, b, c, d] = [cRe, cIm, xRe, xIm].map((values) => addressOf(values));
  searchKernel.normalisedPower(a, b, c, d, 32, 0.5, addressOf(out), 64);
  for (let n = 0; n < 64; n++) {
    const energy = sum(48, (k) => xRe[(n & ~15) + k] ** 2 + xIm[(n & ~15) + k] ** 2);
    expect(out[n]).toBeCloseTo((cRe[n] ** 2 + cIm[n] ** 2) / (energy + 0.5), 6);
  }
});

test("removeLocalMeans takes each run's own mean", () => {
  const x = noisy(36);
  const before = x.slice();
  searchKernel.removeLocalMeans(addressOf(x), 12, 36);
  for (let n = 0; n < 36; n++)
    expect(x[n]).toBeCloseTo(before[n] - sum(12, (k) => before[n - (n % 12) + k]) / 12, 5);
});

test("combineRows is a matrix product that leaves other columns alone", () => {
  const [weights, x, out] = [noisy(3 * 5), noisy(5 * 16), arena.f32(3 * 16)];
  projectionKernel.combineRows(addressOf(weights), 3, 5, addressOf(x), addressOf(out), 16, 11);
  out.forEach((value, at) => {
    const [row, column] = [at >> 4, at & 15];
    expect(value).toBeCloseTo(column < 11 ? sum(5, (j) => weights[5 * row + j] * x[16 * j + column]) : 0, 5);
  });
});

test.each([1, 2, 9, 31])(
  "%i bytes unpack lowest bit first, pack back, and differ where they should",
  (count) => {
    const [bytes, back, bits] = [arena.u8(count), arena.u8(count), arena.u8(8 * count + 8).fill(7)];
    for (let n = 0; n < count; n++) bytes[n] = random.below(256);
    unpackBits(bytes, bits);
    expect([...bits]).toEqual([...bits].map((_, n) => (n < 8 * count ? (bytes[n >> 3] >> (n & 7)) & 1 : 7)));
    expect(countBitErrors(bytes, back)).toBe(sum(8 * count, (n) => bits[n]));
    packBits(bits, back);
    expect(back).toEqual(bytes);
  },
);

test("the tap smoother removes most noise from turning taps, and knows how much is left", () => {
  const shape = { blocks: 34, tapCount: 24, orders: 8 };
  const smoother = new TapSmoother(arena, shape);
  const taps = arena.iq(shape.blocks * shape.tapCount);
  const variance = 0.01;
  const truth = (at: number, wave: (x: number) => number) =>
    ([1, 0.5, 0.2][(at % 24) - 8] ?? 0) * wave(0.03 * ((at % 24) - 7) * Math.floor(at / 24));
  const runs = 200;
  let error = 0;
  let claimed = 0;
  for (let run = 0; run < runs; run++) {
    for (let at = 0; at < taps.re.length; at++) {
      taps.re[at] = truth(at, Math.cos) + Math.sqrt(variance / 2) * random.gaussian();
      taps.im[at] = truth(at, Math.sin) + Math.sqrt(variance / 2) * random.gaussian();
    }
    smoother.weights.fill(1 / variance);
    smoother.smooth(taps, 0, 24);
    error += sum(
      taps.re.length,
      (at) => (taps.re[at] - truth(at, Math.cos)) ** 2 + (taps.im[at] - truth(at, Math.sin)) ** 2,
    );
    claimed += smoother.errorPower * shape.blocks;
  }
  // An oracle that knew the three taps would fit about three coefficients each.
  const coefficientsWorth = error / runs / variance;
  expect(coefficientsWorth).toBeGreaterThan(7);
  expect(coefficientsWorth).toBeLessThan(20);
  expect(claimed / error).toBeGreaterThan(0.5);
  expect(claimed / error).toBeLessThan(1.5);
});
