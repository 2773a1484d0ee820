// Real ±1 symbols, their LLRs and their means. Bit 0 is +1 and has a positive LLR.
import { firstLanes, laneSum, loadAt, mulAdd, storeWithin, sumOfProducts } from "./lib/lanes";
import { clamp, softBit } from "./lib/math";

/** out = 1 − 2·bit, from bits that are stored one a byte. */
export function fromBits(bits: usize, out: usize, count: i32): void {
  const ones = f32x4.splat(1);
  for (let n = 0; n < count; n += 4) {
    const words = i32x4.extend_low_i16x8_u(v128.load8x8_u(bits + n));
    storeWithin(out, n, count, v128.or(ones, i32x4.shl(words, 31)));
  }
}

/** bit = 1 where x < 0. Writes up to 3 bytes past the end. */
export function toBits(x: usize, bits: usize, count: i32): void {
  const zero = f32x4.splat(0);
  for (let n = 0; n < count; n += 4) {
    // The product spreads four mask bits over four bytes.
    const negative = i32x4.bitmask(f32x4.lt(loadAt(x, n), zero));
    store<u32>(bits + n, (negative * 0x00204081) & 0x01010101);
  }
}

/** With t = tanh(llr/2): means = kept·means + (1 − kept)·t. Returns Σ (1 − t²). */
export function updateMeans(llrs: usize, kept: f32, means: usize, count: i32): f32 {
  const old = f32x4.splat(kept);
  const fresh = f32x4.splat(1 - kept);
  let variances = f32x4.splat(0);
  if (count <= 0) return 0;
  let n = 0;
  // V8 moves the series' constants out of a do-while, and not out of a for loop.
  do {
    const t = softBit(loadAt(llrs, n));
    const variance = f32x4.sub(f32x4.splat(1), f32x4.mul(t, t));
    variances = f32x4.add(variances, n + 4 <= count ? variance : v128.and(variance, firstLanes(count - n)));
    storeWithin(means, n, count, sumOfProducts(old, loadAt(means, n), fresh, t));
    n += 4;
  } while (n < count);
  return laneSum(variances);
}

/**
 * From an equaliser's despread residual to estimates and LLRs, the latter limited to ±30.
 * With `isWeighted`, `gains` holds μ and the residual is still to be divided by it; otherwise 1/μ.
 *   estimate = mean + scale·residual;   llr = 2·estimate/(1/μ − variance)
 */
export function estimate(
  residuals: usize,
  scale: f32,
  gains: usize,
  isWeighted: bool,
  variance: f32,
  means: usize,
  estimates: usize,
  llrs: usize,
  count: i32,
): void {
  const scales = f32x4.splat(scale);
  const variances = f32x4.splat(variance);
  for (let n = 0; n < count; n += 4) {
    const inverse = isWeighted ? f32x4.div(f32x4.splat(1), loadAt(gains, n)) : loadAt(gains, n);
    const weight = isWeighted ? f32x4.mul(scales, inverse) : scales;
    const value = mulAdd(weight, loadAt(residuals, n), loadAt(means, n));
    // Without noise the difference is all rounding error, and might be negative.
    const error = f32x4.pmax(f32x4.sub(inverse, variances), f32x4.mul(inverse, f32x4.splat(1e-6)));
    storeWithin(estimates, n, count, value);
    storeWithin(llrs, n, count, clamp(f32x4.div(f32x4.add(value, value), error), f32x4.splat(30)));
  }
}
