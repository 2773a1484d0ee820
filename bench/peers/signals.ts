import type { Arena, Iq } from "../../src/dsp/arena.js";
import { GaussianNoise } from "../../src/dsp/noise.js";

export function noiseOf(arena: Arena, count: number): Iq {
  const x = arena.iq(count);
  new GaussianNoise(arena, 1).addTo(x, 0, count, 1);
  return x;
}

export function interleaved({ re, im }: Iq): Float32Array {
  const values = new Float32Array(2 * re.length);
  for (let n = 0; n < re.length; n++) {
    values[2 * n] = re[n];
    values[2 * n + 1] = im[n];
  }
  return values;
}

export function energy(values: Float32Array | Float64Array): number {
  let sum = 0;
  for (const value of values) sum += value * value;
  return sum;
}

/** Equal in length, and in value to −100 dB. */
export function agree(values: ArrayLike<number>, expected: Float64Array): boolean {
  const errors = expected.map((value, n) => value - values[n]);
  return values.length === expected.length && energy(errors) < 1e-10 * energy(expected);
}
