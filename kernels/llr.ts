// Log-likelihood ratios between f32 and the trellis's 16-bit integers. NaN counts as zero.
import { laneSum, loadAt, loadWithin, mulAdd, storeWithin } from "./lib/lanes";
import { clamp } from "./lib/math";

function withoutNan(x: v128): v128 {
  return v128.and(x, f32x4.eq(x, x));
}

/** The mean of min(|x|, limit) over the elements that are not zero; 0 if there are none. */
export function clippedMean(x: usize, limit: f32, count: i32): f32 {
  const limits = f32x4.splat(limit);
  const zero = f32x4.splat(0);
  let sums = zero;
  let counts = zero;
  let n = 0;
  // Eight at a time, so that fewer additions wait for each other.
  for (; n + 8 <= count; n += 8) {
    const early = f32x4.pmax(zero, f32x4.abs(loadAt(x, n)));
    const late = f32x4.pmax(zero, f32x4.abs(loadAt(x + 16, n)));
    sums = f32x4.add(sums, f32x4.add(f32x4.pmin(early, limits), f32x4.pmin(late, limits)));
    counts = i32x4.sub(counts, i32x4.add(f32x4.gt(early, zero), f32x4.gt(late, zero)));
  }
  for (; n < count; n += 4) {
    const size = f32x4.pmax(zero, f32x4.abs(loadWithin(x, n, count)));
    sums = f32x4.add(sums, f32x4.pmin(size, limits));
    counts = i32x4.sub(counts, f32x4.gt(size, zero));
  }
  return laneSum(sums) / max<f32>(1, laneSum(f32x4.convert_i32x4_s(counts)));
}

/** Adding 1.5·2²³ leaves the rounded value in the low bits. */
function rounded(x: v128, gain: v128, limit: v128): v128 {
  const rounder = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(clamp(f32x4.mul(withoutNan(x), gain), limit), rounder), rounder);
}

/** out = gain·x, rounded and limited to ±limit. Writes up to a whole vector. */
export function quantise(x: usize, gain: f32, limit: f32, out: usize, count: i32): void {
  const gains = f32x4.splat(gain);
  const limits = f32x4.splat(limit);
  for (let n = 0; n < count; n += 8) {
    const low = rounded(loadAt(x, n), gains, limits);
    const high = rounded(loadAt(x, n + 4), gains, limits);
    v128.store(out + (n << 1), i16x8.narrow_i32x4_s(low, high));
  }
}

/**
 * out = x + step·(doubled/2 − quantised): what the decoder added, on top of the exact input, so
 * that out − x is extrinsic even where x was clipped.
 */
export function addExtrinsic(
  x: usize,
  quantised: usize,
  doubled: usize,
  step: f32,
  out: usize,
  count: i32,
): void {
  const halfSteps = f32x4.splat(0.5 * step);
  for (let n = 0; n < count; n += 4) {
    const own = v128.load16x4_s(quantised + (n << 1));
    const added = i32x4.sub(v128.load16x4_s(doubled + (n << 1)), i32x4.add(own, own));
    storeWithin(out, n, count, mulAdd(f32x4.convert_i32x4_s(added), halfSteps, withoutNan(loadAt(x, n))));
  }
}
