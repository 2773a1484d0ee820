// One path of a tapped delay line, and the sum of sinusoids that makes it fade.
// Loops test at their end, because only then does V8 move constants out of them.
import { differenceOfProducts, laneSum, mulAdd, sumOfProducts } from "./lib/lanes";
import { cosOfPhase } from "./lib/math";

/** The fractions of two numbers, in units of 2⁻³², as lanes 0 and 2: adding 1.5·2²⁰ leaves them there. */
function fractions(x: v128): v128 {
  return f64x2.add(f64x2.sub(x, f64x2.nearest(x)), f64x2.splat(1572864));
}

/**
 * Σ_m cos(2π·(time·rates[m] + phases[m]/2³²)), for m < count, a multiple of 4 above 0.
 * `rates` is f64, so that the phases stay accurate however long the run; `phases` is i32.
 */
export function sumOfCosines(rates: usize, phases: usize, count: i32, time: f64): f32 {
  const times = f64x2.splat(time);
  let sum = f32x4.splat(0);
  let at: usize = 0;
  do {
    const low = fractions(f64x2.mul(times, v128.load(rates + 2 * at)));
    const high = fractions(f64x2.mul(times, v128.load(rates + 2 * at, 16)));
    const turned = v128.shuffle<f32>(low, high, 0, 2, 4, 6);
    sum = f32x4.add(sum, cosOfPhase(i32x4.add(turned, v128.load(phases + at))));
    at += 16;
  } while (at < (count as usize) << 2);
  return laneSum(sum);
}

function addWeighted(
  line: usize,
  along: v128,
  re: v128,
  im: v128,
  keep: v128,
  toRe: usize,
  toIm: usize,
): void {
  const gainRe = mulAdd(along, v128.load32_splat(line, 8), v128.load32_splat(line));
  const gainIm = mulAdd(along, v128.load32_splat(line, 12), v128.load32_splat(line, 4));
  v128.store(toRe, f32x4.add(v128.and(v128.load(toRe), keep), differenceOfProducts(re, gainRe, im, gainIm)));
  v128.store(toIm, f32x4.add(v128.and(v128.load(toIm), keep), sumOfProducts(re, gainIm, im, gainRe)));
}

/**
 * out[n] += (g + (first + n)·slope)·Σ_k filter[k]·x[n + k], for n < count and k < taps, both above 0;
 * with `overwrite` 1, out[n] counts as zero. `line` holds g and slope, each as re, im.
 * Lanes run along n, twelve at a time (sixteen would spill registers), so up to 11 elements after
 * `count` are read and spoilt.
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
  const keep = i32x4.splat(overwrite - 1);
  const four = f32x4.splat(4);
  let along = f32x4.add(f32x4.splat(first as f32), f32x4(0, 1, 2, 3));
  let at: usize = 0;
  do {
    let re0 = f32x4.splat(0);
    let re1 = re0;
    let re2 = re0;
    let im0 = re0;
    let im1 = re0;
    let im2 = re0;
    let k = filter;
    let re = xRe + at;
    let im = xIm + at;
    do {
      const c = v128.load32_splat(k);
      re0 = mulAdd(c, v128.load(re), re0);
      re1 = mulAdd(c, v128.load(re, 16), re1);
      re2 = mulAdd(c, v128.load(re, 32), re2);
      im0 = mulAdd(c, v128.load(im), im0);
      im1 = mulAdd(c, v128.load(im, 16), im1);
      im2 = mulAdd(c, v128.load(im, 32), im2);
      k += 4;
      re += 4;
      im += 4;
    } while (k < filterEnd);
    addWeighted(line, along, re0, im0, keep, outRe + at, outIm + at);
    along = f32x4.add(along, four);
    addWeighted(line, along, re1, im1, keep, outRe + at + 16, outIm + at + 16);
    along = f32x4.add(along, four);
    addWeighted(line, along, re2, im2, keep, outRe + at + 32, outIm + at + 32);
    along = f32x4.add(along, four);
    at += 48;
  } while (at < (count as usize) << 2);
}
