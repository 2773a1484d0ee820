import { afterEach } from "vitest";
import { Arena, type Iq } from "../../src/dsp/arena.js";
import { Random } from "../../src/dsp/random.js";

export const arena = new Arena();
afterEach(() => arena.release());

export const zeros = (length: number): Iq => ({ re: new Float32Array(length), im: new Float32Array(length) });

export function signal(length: number, at: (n: number) => readonly number[]): Iq {
  const x = zeros(length);
  for (let n = 0; n < length; n++) [x.re[n], x.im[n]] = at(n);
  return x;
}

export const turn = (cycles: number, size = 1) => [
  size * Math.cos(2 * Math.PI * cycles),
  size * Math.sin(2 * Math.PI * cycles),
];
export const tone = (length: number, cyclesPerSample: number) =>
  signal(length, (n) => turn(cyclesPerSample * n));
export const ones = (length: number): Iq => ({
  re: new Float32Array(length).fill(1),
  im: new Float32Array(length),
});
export const part = (x: Iq, start: number, end?: number): Iq => ({
  re: x.re.subarray(start, end),
  im: x.im.subarray(start, end),
});

export function noise(length: number, seed = length): Iq {
  const random = new Random(seed);
  return signal(length, () => [random.gaussian(), random.gaussian()]);
}

/** A copy in the kernels' memory. */
export function held(x: Iq, margin = 0): Iq {
  const copy = arena.iq(x.re.length, margin);
  copy.re.set(x.re);
  copy.im.set(x.im);
  return copy;
}

export const at = (x: Iq, n: number) => [x.re[n] ?? 0, x.im[n] ?? 0];
export const times = ([a, b]: readonly number[], [c, d]: readonly number[]) => [a * c - b * d, a * d + b * c];
export const conjugate = ([re, im]: readonly number[]) => [re, -im];

/** Σ term(k), for k < count. */
export function sum(count: number, term: (k: number) => readonly number[]) {
  const total = [0, 0];
  for (let k = 0; k < count; k++) {
    const [re, im] = term(k);
    total[0] += re;
    total[1] += im;
  }
  return total;
}

/** The mean of x[n + lag]·conj(y[n]). */
export function correlation(x: Iq, y: Iq, lag = 0) {
  const count = Math.min(x.re.length - lag, y.re.length);
  let re = 0;
  let im = 0;
  for (let n = 0; n < count; n++) {
    re += x.re[n + lag] * y.re[n] + x.im[n + lag] * y.im[n];
    im += x.im[n + lag] * y.re[n] - x.re[n + lag] * y.im[n];
  }
  return { re: re / count, im: im / count, size: Math.hypot(re, im) / count };
}

export const power = (x: Iq) => correlation(x, x).re;

/** The mean of |y[n] − expected(n)|² over [start, end), in dB. */
export function errorDb(y: Iq, expected: (n: number) => readonly number[], start = 0, end = y.re.length) {
  let sum = 0;
  for (let n = start; n < end; n++) {
    const [re, im] = expected(n);
    sum += (y.re[n] - re) ** 2 + (y.im[n] - im) ** 2;
  }
  return 10 * Math.log10(sum / (end - start));
}

/** A stand-in for the samples that is quick to compare and tells apart every bit. */
export const bytesOf = (x: Iq) =>
  [x.re, x.im].map((rail) => Buffer.from(rail.buffer, rail.byteOffset, rail.byteLength).toString("base64"));
