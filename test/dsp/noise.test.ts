import { expect, test } from "vitest";
import { noiseKernel } from "../../kernels/built/noise.js";
import { addressOf } from "../../src/dsp/arena.js";
import { GaussianNoise } from "../../src/dsp/noise.js";
import { arena, bytesOf, correlation, errorDb, part, power, turn } from "./signals.js";

function drawn(count: number, seed: number, noisePower = 1) {
  const w = arena.iq(count);
  new GaussianNoise(arena, seed).addTo(w, 0, count, noisePower);
  return w;
}

test("the kernel is Box and Muller on four sfc32 generators", () => {
  const state = arena.i32(16);
  state.set(Array.from({ length: 16 }, (_, i) => Math.imul(i + 1, 0x9e3779b9)));
  const lanes = [0, 1, 2, 3].map((lane) => Uint32Array.from([0, 4, 8, 12], (i) => state[i + lane]));
  const next = (words: Uint32Array) => {
    const [a, b, c, counter] = words;
    const result = (a + b + counter) >>> 0;
    words.set([b ^ (b >>> 9), c + (c << 3), ((c << 21) | (c >>> 11)) + result, counter + 1]);
    return result;
  };
  const w = arena.iq(400);
  noiseKernel.gaussian(addressOf(state), addressOf(w.re), addressOf(w.im), 400);
  const expected = (n: number) => {
    const radius = Math.sqrt(-Math.log(((next(lanes[n % 4]) >>> 1) + 0.5) / 2 ** 31));
    return turn(next(lanes[n % 4]) / 2 ** 32, radius);
  };
  expect(errorDb(w, expected)).toBeLessThan(-120);
});

test("each rail is Gaussian out to five standard deviations", () => {
  const tails = [0.5, 0.158655, 0.0227501, 1.3499e-3, 3.16712e-5, 2.86652e-7]; // Q(0) … Q(5)
  const bins = new Float64Array(16);
  const w = arena.iq(100_000);
  const source = new GaussianNoise(arena, 1);
  for (let block = 0; block < 250; block++) {
    for (const rail of [w.re, w.im]) rail.fill(0);
    source.addTo(w, 0, 100_000, 2);
    for (const rail of [w.re, w.im]) for (let n = 0; n < 100_000; n++) bins[Math.floor(rail[n]) + 8]++;
  }
  for (const [sigmas, share] of tails.entries()) {
    for (const side of [bins.subarray(8 + sigmas), bins.subarray(0, 8 - sigmas)]) {
      const count = side.reduce((sum, bin) => sum + bin);
      expect(Math.abs(count - 5e7 * share)).toBeLessThan(3.5 * Math.sqrt(5e7 * share * (1 - share)));
    }
  }
});

test("it has the power asked for, and is white, circular and independent between seeds", () => {
  const w = drawn(1e6, 2, 0.3);
  expect(Math.abs(power(w) / 0.3 - 1)).toBeLessThan(0.004);
  for (const lag of [1, 2, 3, 4, 8, 512]) expect(correlation(w, w, lag).size / 0.3).toBeLessThan(0.004);
  expect(correlation(w, { re: w.im, im: w.re }).size / 0.3).toBeLessThan(0.005);
  expect(correlation(w, drawn(1e6, 3, 0.3)).size / 0.3).toBeLessThan(0.004);
});

test("the samples depend on the seed alone", () => {
  const w = arena.iq(3000);
  const source = new GaussianNoise(arena, 99);
  source.addTo(arena.iq(77), 0, 77, 1);
  source.reseed(4);
  for (let start = 0, count = 0; start < 2900; start += count++) source.addTo(w, start, start + count, 1);
  expect(bytesOf(part(w, 0, 2900))).toEqual(bytesOf(drawn(2900, 4)));
});
