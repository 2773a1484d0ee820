import { laneSum, loadAt, storeAt, sumOfProducts } from "./lib/lanes";

const GROUP = 16;

function groupEnergy(re: usize, im: usize, start: i32): f64 {
  let lanes = f32x4.splat(0);
  for (let n = start; n < start + GROUP; n += 4)
    lanes = f32x4.add(lanes, sumOfProducts(loadAt(re, n), loadAt(re, n), loadAt(im, n), loadAt(im, n)));
  return laneSum(lanes);
}

/**
 * out[n] = |c[n]|² / (E[n] + floor), where E[n] is the energy of x over the `window` samples from n,
 * widened to whole groups of 16. `window` and `count` are multiples of 16; x has count + window samples.
 */
export function normalisedPower(
  cRe: usize,
  cIm: usize,
  xRe: usize,
  xIm: usize,
  window: i32,
  floor: f64,
  out: usize,
  count: i32,
): void {
  let energy = floor;
  for (let n = 0; n < window; n += GROUP) energy += groupEnergy(xRe, xIm, n);
  for (let start = 0; start < count; start += GROUP) {
    energy += groupEnergy(xRe, xIm, start + window);
    const weights = f32x4.splat((1 / energy) as f32);
    for (let n = start; n < start + GROUP; n += 4) {
      const re = loadAt(cRe, n);
      const im = loadAt(cIm, n);
      storeAt(out, n, f32x4.mul(weights, sumOfProducts(re, re, im, im)));
    }
    energy -= groupEnergy(xRe, xIm, start);
  }
}

/** Takes its own mean from each run of `run` elements. `run` is a multiple of 4 that divides `count`. */
export function removeLocalMeans(x: usize, run: i32, count: i32): void {
  for (let start = 0; start < count; start += run) {
    let lanes = f32x4.splat(0);
    for (let n = start; n < start + run; n += 4) lanes = f32x4.add(lanes, loadAt(x, n));
    const means = f32x4.splat(laneSum(lanes) / (run as f32));
    for (let n = start; n < start + run; n += 4) storeAt(x, n, f32x4.sub(loadAt(x, n), means));
  }
}
