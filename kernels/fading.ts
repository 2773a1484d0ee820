// One path of a tapped delay line, and the sum of sinusoids that makes it fade.
import { differenceOfProducts, laneSum, mulAdd, splatAt, sumOfProducts } from "./lib/lanes";
import { cosOfPhase } from "./lib/math";

/** The fractions of two numbers, in units of 2⁻³², as lanes 0 and 2: adding 1.5·2²⁰ leaves them there. */
function fractions(x: v128): v128 {
  return f64x2.add(f64x2.sub(x, f64x2.nearest(x)), f64x2.splat(1572864));
}

/**
 * Σ_m cos(2π·(time·rates[m] + phases[m]/2³²)), for m < count, a multiple of 4.
 * `rates` is f64, so that the phases stay accurate however long the run; `phases` is i32.
 */
export function sumOfCosines(rates: usize, phases: usize, count: i32, time: f64): f32 {
  const times = f64x2.splat(time);
  let sum = f32x4.splat(0);
  for (let at: usize = 0; at < (count as usize) << 2; at += 16) {
    const low = fractions(f64x2.mul(times, v128.load(rates + 2 * at)));
    const high = fractions(f64x2.mul(times, v128.load(rates + 2 * at, 16)));
    const turned = v128.shuffle<f32>(low, high, 0, 2, 4, 6);
    sum = f32x4.add(sum, cosOfPhase(i32x4.add(turned, v128.load(phases + at))));
  }
  return laneSum(sum);
}

function addWeighted(
  line: usize,
  index: i32,
  re: v128,
  im: v128,
  keep: v128,
  toRe: usize,
  toIm: usize,
): void {
  const along = f32x4.convert_i32x4_s(i32x4.add(i32x4.splat(index), i32x4(0, 1, 2, 3)));
  const gainRe = mulAdd(along, splatAt(line, 2), splatAt(line, 0));
  const gainIm = mulAdd(along, splatAt(line, 3), splatAt(line, 1));
  v128.store(toRe, f32x4.add(v128.and(v128.load(toRe), keep), differenceOfProducts(re, gainRe, im, gainIm)));
  v128.store(toIm, f32x4.add(v128.and(v128.load(toIm), keep), sumOfProducts(re, gainIm, im, gainRe)));
}

/**
 * out[n] += (g + (first + n)·slope)·Σ_k filter[k]·x[n + k], for n < count and k < taps; with
 * `overwrite` 1, out[n] counts as zero. `line` holds g and slope, each as re, im.
 * Lanes run along n, sixteen at a time, so up to 15 elements after `count` are read and spoilt.
 */
export function addPath(
  xRe: usize,
  xIm: usize,
  filter: usize,
  taps: i32,
  line: usize,
  first: i32,
  overwrite: i32,
  outRe: usize,
  outIm: usize,
  count: i32,
): void {
  const filterEnd = filter + ((taps as usize) << 2);
  for (let n = 0; n < count; n += 16) {
    const at = (n as usize) << 2;
    let re0 = f32x4.splat(0);
    let re1 = re0;
    let re2 = re0;
    let re3 = re0;
    let im0 = re0;
    let im1 = re0;
    let im2 = re0;
    let im3 = re0;
    for (let k = filter, re = xRe + at, im = xIm + at; k < filterEnd; k += 4, re += 4, im += 4) {
      const c = v128.load32_splat(k);
      re0 = mulAdd(c, v128.load(re), re0);
      re1 = mulAdd(c, v128.load(re, 16), re1);
      re2 = mulAdd(c, v128.load(re, 32), re2);
      re3 = mulAdd(c, v128.load(re, 48), re3);
      im0 = mulAdd(c, v128.load(im), im0);
      im1 = mulAdd(c, v128.load(im, 16), im1);
      im2 = mulAdd(c, v128.load(im, 32), im2);
      im3 = mulAdd(c, v128.load(im, 48), im3);
    }
    const keep = i32x4.splat(overwrite - 1);
    addWeighted(line, first + n, re0, im0, keep, outRe + at, outIm + at);
    addWeighted(line, first + n + 4, re1, im1, keep, outRe + at + 16, outIm + at + 16);
    addWeighted(line, first + n + 8, re2, im2, keep, outRe + at + 32, outIm + at + 32);
    addWeighted(line, first + n + 12, re3, im3, keep, outRe + at + 48, outIm + at + 48);
  }
}
