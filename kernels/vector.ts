// Element-wise operations and sums on f32 arrays of any length. An output may be an input.
import {
  differenceOfProducts,
  laneSum,
  loadAt,
  loadWithin,
  mulAdd,
  splatAt,
  storeAt,
  storeWithin,
  sumOfProducts,
} from "./lib/lanes";

/** The two runs may overlap. */
export function copy(x: usize, out: usize, count: i32): void {
  if (count > 0) memory.copy(out, x, (count as usize) << 2);
}

/** out = gain·x */
export function scale(x: usize, gain: f32, out: usize, count: i32): void {
  const gains = f32x4.splat(gain);
  for (let n = 0; n < count; n += 4) storeWithin(out, n, count, f32x4.mul(gains, loadAt(x, n)));
}

/** out = a·x + b·y + offset */
export function combine(x: usize, a: f32, y: usize, b: f32, offset: f32, out: usize, count: i32): void {
  const aLanes = f32x4.splat(a);
  const bLanes = f32x4.splat(b);
  const offsets = f32x4.splat(offset);
  let n = 0;
  for (; n + 8 <= count; n += 8) {
    const early = mulAdd(aLanes, loadAt(x, n), mulAdd(bLanes, loadAt(y, n), offsets));
    const late = mulAdd(aLanes, loadAt(x + 16, n), mulAdd(bLanes, loadAt(y + 16, n), offsets));
    storeAt(out, n, early);
    storeAt(out + 16, n, late);
  }
  for (; n < count; n += 4)
    storeWithin(out, n, count, mulAdd(aLanes, loadAt(x, n), mulAdd(bLanes, loadAt(y, n), offsets)));
}

/** out = x·y, or x·conj(y) when `conjugate` is 1. */
export function multiply(
  xRe: usize,
  xIm: usize,
  yRe: usize,
  yIm: usize,
  conjugate: i32,
  outRe: usize,
  outIm: usize,
  count: i32,
): void {
  const signFlip = i32x4.splat(conjugate << 31);
  for (let n = 0; n < count; n += 4) {
    const a = loadAt(xRe, n);
    const b = loadAt(xIm, n);
    const c = loadAt(yRe, n);
    const d = v128.xor(loadAt(yIm, n), signFlip);
    storeWithin(outRe, n, count, differenceOfProducts(a, c, b, d));
    storeWithin(outIm, n, count, sumOfProducts(a, d, b, c));
  }
}

/** sum += x·conj(y), for a `count` that is a multiple of 4. */
export function addConjugateProduct(
  xRe: usize,
  xIm: usize,
  yRe: usize,
  yIm: usize,
  sumRe: usize,
  sumIm: usize,
  count: i32,
): void {
  for (let n = 0; n < count; n += 4) {
    const a = loadAt(xRe, n);
    const b = loadAt(xIm, n);
    const c = loadAt(yRe, n);
    const d = loadAt(yIm, n);
    storeAt(sumRe, n, f32x4.add(loadAt(sumRe, n), sumOfProducts(a, c, b, d)));
    storeAt(sumIm, n, f32x4.add(loadAt(sumIm, n), differenceOfProducts(b, c, a, d)));
  }
}

/** out = |x|² */
export function power(xRe: usize, xIm: usize, out: usize, count: i32): void {
  for (let n = 0; n < count; n += 4) {
    const re = loadAt(xRe, n);
    const im = loadAt(xIm, n);
    storeWithin(out, n, count, sumOfProducts(re, re, im, im));
  }
}

// Sums run in f32 over this many elements at a time, and in f64 beyond, so long ones stay exact.
const RUN = 256;

/** Σ x */
export function sum(x: usize, count: i32): f64 {
  let total: f64 = 0;
  for (let start = 0; start < count; start += RUN) {
    const end = min(start + RUN, count);
    let lanes = f32x4.splat(0);
    let n = start;
    // Sixteen at a time, so that fewer additions wait for each other.
    for (; n + 16 <= end; n += 16) {
      const early = f32x4.add(loadAt(x, n), loadAt(x + 16, n));
      lanes = f32x4.add(lanes, f32x4.add(early, f32x4.add(loadAt(x + 32, n), loadAt(x + 48, n))));
    }
    for (; n < end; n += 4) lanes = f32x4.add(lanes, loadWithin(x, n, end));
    total += laneSum(lanes);
  }
  return total;
}

/** Σ x·y */
export function dot(x: usize, y: usize, count: i32): f64 {
  let total: f64 = 0;
  for (let start = 0; start < count; start += RUN) {
    const end = min(start + RUN, count);
    let lanes = f32x4.splat(0);
    let n = start;
    for (; n + 16 <= end; n += 16) {
      const early = sumOfProducts(loadAt(x, n), loadAt(y, n), loadAt(x + 16, n), loadAt(y + 16, n));
      const late = sumOfProducts(loadAt(x + 32, n), loadAt(y + 32, n), loadAt(x + 48, n), loadAt(y + 48, n));
      lanes = f32x4.add(lanes, f32x4.add(early, late));
    }
    for (; n < end; n += 4) lanes = mulAdd(loadWithin(x, n, end), loadWithin(y, n, end), lanes);
    total += laneSum(lanes);
  }
  return total;
}

/** Copies x, with zero in place of NaN and of anything beyond ±limit. Returns how many it replaced. */
export function sanitise(x: usize, limit: f32, out: usize, count: i32): i32 {
  const limits = f32x4.splat(limit);
  let n = 0;
  // Nearly always all is well, and this loop goes to the end.
  for (; n + 8 <= count; n += 8) {
    const early = loadAt(x, n);
    const late = loadAt(x + 16, n);
    const areSane = v128.and(f32x4.le(f32x4.abs(early), limits), f32x4.le(f32x4.abs(late), limits));
    if (i32x4.bitmask(areSane) !== 15) break;
    storeAt(out, n, early);
    storeAt(out + 16, n, late);
  }
  let replaced = 0;
  for (; n < count; n += 4) {
    const value = loadWithin(x, n, count);
    const isSane = f32x4.le(f32x4.abs(value), limits);
    replaced += 4 - popcnt(i32x4.bitmask(isSane));
    storeWithin(out, n, count, v128.and(value, isSane));
  }
  return replaced;
}

/** The index of the first largest element, passing over NaN. */
export function indexOfMax(x: usize, count: i32): i32 {
  let best = 0;
  let largest = f32x4.splat(f32.NEGATIVE_INFINITY);
  for (let n = 0; n < count; n += 4) {
    if (!v128.any_true(f32x4.gt(loadAt(x, n), largest))) continue;
    for (let k = n; k < min(n + 4, count); k++) {
      if (!v128.any_true(f32x4.gt(splatAt(x, k), largest))) continue;
      best = k;
      largest = splatAt(x, k);
    }
  }
  return best;
}
