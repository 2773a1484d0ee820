// Elementary functions on four lanes, good to a few units in the last place of an f32; e^x to 1 part in 10⁵.
import { mulAdd } from "./lanes";

/** sin(2π·phase/2³²): the phase is folded into ±90°, where a Taylor series of order 11 serves. */
export function sinOfPhase(phase: v128): v128 {
  const quarter = i32x4.splat(0x40000000);
  const folded = i32x4.sub(i32x4.abs(i32x4.add(phase, quarter)), quarter);
  const x = f32x4.mul(f32x4.convert_i32x4_s(folded), f32x4.splat((Math.PI / 2147483648.0) as f32));
  const xx = f32x4.mul(x, x);
  let sum = mulAdd(xx, f32x4.splat(-1.0 / 39916800), f32x4.splat(1.0 / 362880));
  sum = mulAdd(xx, sum, f32x4.splat(-1.0 / 5040));
  sum = mulAdd(xx, sum, f32x4.splat(1.0 / 120));
  sum = mulAdd(xx, sum, f32x4.splat(-1.0 / 6));
  return mulAdd(f32x4.mul(x, xx), sum, x);
}

/** cos(2π·phase/2³²) */
export function cosOfPhase(phase: v128): v128 {
  return sinOfPhase(i32x4.add(phase, i32x4.splat(0x40000000)));
}

/** ln x for a normal x > 0: x = m·2^e with m in [√½, √2), and ln m = 2·atanh((m − 1)/(m + 1)). */
export function naturalLog(x: v128): v128 {
  const exponent = i32x4.shr_s(i32x4.sub(x, i32x4.splat(0x3f3504f3)), 23);
  const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
  const s = f32x4.div(f32x4.sub(mantissa, f32x4.splat(1)), f32x4.add(mantissa, f32x4.splat(1)));
  const ss = f32x4.mul(s, s);
  let sum = mulAdd(ss, f32x4.splat(2.0 / 7), f32x4.splat(2.0 / 5));
  sum = mulAdd(ss, sum, f32x4.splat(2.0 / 3));
  sum = mulAdd(ss, sum, f32x4.splat(2));
  return mulAdd(f32x4.convert_i32x4_s(exponent), f32x4.splat(Math.LN2 as f32), f32x4.mul(s, sum));
}

/** x limited to ±limit. */
export function clamp(x: v128, limit: v128): v128 {
  return f32x4.pmin(f32x4.pmax(x, f32x4.neg(limit)), limit);
}

/** e^x for |x| ≤ 80: e^x = 2^n·e^r with |r| ≤ ½·ln 2. Adding 1.5·2²³ rounds to a whole n. */
export function exponential(x: v128): v128 {
  const rounder = f32x4.splat(12582912);
  const shifted = mulAdd(x, f32x4.splat(Math.LOG2E as f32), rounder);
  const r = mulAdd(f32x4.sub(shifted, rounder), f32x4.splat(-Math.LN2 as f32), x);
  let sum = mulAdd(r, f32x4.splat(1.0 / 120), f32x4.splat(1.0 / 24));
  sum = mulAdd(r, sum, f32x4.splat(1.0 / 6));
  sum = mulAdd(r, sum, f32x4.splat(0.5));
  sum = mulAdd(r, sum, f32x4.splat(1));
  sum = mulAdd(r, sum, f32x4.splat(1));
  return i32x4.add(sum, i32x4.shl(shifted, 23));
}

/** The mean of a ±1 bit, tanh(llr/2), with the LLR limited to ±30. */
export function softBit(llr: v128): v128 {
  const odds = exponential(clamp(llr, f32x4.splat(30)));
  return f32x4.div(f32x4.sub(odds, f32x4.splat(1)), f32x4.add(odds, f32x4.splat(1)));
}
