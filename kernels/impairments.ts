// What a radio's amplifier, oscillator and converter do to samples. All work in place.
import { differenceOfProducts, loadAt, mulAdd, storeWithin, sumOfProducts } from "./lib/lanes";
import { cosOfPhase, exponential, naturalLog, sinOfPhase } from "./lib/math";

/** Rapp's amplifier: x·(1 + (|x|²/saturationPower)^p)^(−1/2p), with p = smoothness. */
export function compress(xRe: usize, xIm: usize, saturationPower: f32, smoothness: f32, count: i32): void {
  const perSaturation = f32x4.splat(1 / saturationPower);
  const p = f32x4.splat(smoothness);
  const exponent = f32x4.splat(-0.5 / smoothness);
  for (let n = 0; n < count; n += 4) {
    const re = loadAt(xRe, n);
    const im = loadAt(xIm, n);
    const z = f32x4.mul(
      p,
      naturalLog(mulAdd(sumOfProducts(re, re, im, im), perSaturation, f32x4.splat(1e-30))),
    );
    // ln(1 + e^z) = max(z, 0) + ln(1 + e^−|z|), which cannot overflow.
    const small = exponential(f32x4.neg(f32x4.pmin(f32x4.abs(z), f32x4.splat(30))));
    const logarithm = f32x4.add(f32x4.pmax(z, f32x4.splat(0)), naturalLog(f32x4.add(small, f32x4.splat(1))));
    const gain = exponential(f32x4.mul(logarithm, exponent));
    storeWithin(xRe, n, count, f32x4.mul(re, gain));
    storeWithin(xIm, n, count, f32x4.mul(im, gain));
  }
}

/**
 * x[n]·exp(j·2π·(phase + Σ_{k≤n} steps[k])/2³²), with each step cut to a whole number so that the
 * sum is exact. Overwrites `steps`, and returns the last phase.
 */
export function wander(xRe: usize, xIm: usize, steps: usize, phase: i32, count: i32): i32 {
  let sum = phase;
  for (let at = steps; at < steps + ((count as usize) << 2); at += 4) {
    sum += load<f32>(at) as i64 as i32;
    store<i32>(at, sum);
  }
  for (let n = 0; n < count; n += 4) {
    const cos = cosOfPhase(loadAt(steps, n));
    const sin = sinOfPhase(loadAt(steps, n));
    const re = loadAt(xRe, n);
    const im = loadAt(xIm, n);
    storeWithin(xRe, n, count, differenceOfProducts(re, cos, im, sin));
    storeWithin(xIm, n, count, sumOfProducts(re, sin, im, cos));
  }
  return sum;
}

/** Limits x to [low, high] and, if `step` is above 0, rounds it to a multiple of `step`. */
export function quantise(x: usize, low: f32, high: f32, step: f32, count: i32): void {
  const lows = f32x4.splat(low);
  const highs = f32x4.splat(high);
  const steps = f32x4.splat(step);
  for (let n = 0; n < count; n += 4) {
    const limited = f32x4.pmin(f32x4.pmax(loadAt(x, n), lows), highs);
    storeWithin(x, n, count, step > 0 ? f32x4.mul(f32x4.nearest(f32x4.div(limited, steps)), steps) : limited);
  }
}
