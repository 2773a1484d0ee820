import { highHalves, laneSums, lowHalves, mulAdd, storeWithin } from "./lib/lanes";

const ONE: f64 = 4294967296.0; // positions are fixed-point numbers with 32 bits of fraction

function sampleOffset(position: i64): usize {
  return ((position >> 32) as usize) << 2;
}

function rowOffset(position: i64, phaseBits: i32, rowBytes: usize): usize {
  return (((position & 0xffffffff) >> (32 - phaseBits)) as usize) * rowBytes;
}

/** The outputs at two positions, as (re0, re1, im0, im1). Four at once would spill registers. */
function twoOutputs(
  xRe: usize,
  xIm: usize,
  bank: usize,
  rowBytes: usize,
  phaseBits: i32,
  p0: i64,
  p1: i64,
): v128 {
  const row0 = bank + rowOffset(p0, phaseBits, rowBytes);
  const row1 = bank + rowOffset(p1, phaseBits, rowBytes);
  const toIm = xIm - xRe;
  const x0 = xRe + sampleOffset(p0);
  const x1 = xRe + sampleOffset(p1);
  let re0 = f32x4.splat(0);
  let re1 = re0;
  let im0 = re0;
  let im1 = re0;
  let k: usize = 0;
  do {
    const c0 = v128.load(row0 + k);
    re0 = mulAdd(c0, v128.load(x0 + k), re0);
    im0 = mulAdd(c0, v128.load(x0 + k + toIm), im0);
    const c1 = v128.load(row1 + k);
    re1 = mulAdd(c1, v128.load(x1 + k), re1);
    im1 = mulAdd(c1, v128.load(x1 + k + toIm), im1);
    k += 16;
  } while (k < rowBytes);
  return laneSums(re0, re1, im0, im1);
}

/**
 * A real filter on complex samples, evaluated at evenly spaced fractional positions:
 * out[n] = Σ_k bank[row][k]·x[⌊p⌋ + k], with p = start + n·step and row = ⌊frac(p)·2^phaseBits⌋.
 * `bank` has 2^phaseBits rows of `taps` coefficients; `taps` is a multiple of 4.
 * Lanes run along the taps.
 */
export function interpolate(
  xRe: usize,
  xIm: usize,
  bank: usize,
  taps: i32,
  phaseBits: i32,
  start: f64,
  step: f64,
  outRe: usize,
  outIm: usize,
  count: i32,
): void {
  if (count <= 0) return;
  const rowBytes = (taps as usize) << 2;
  const stride = (step * ONE) as i64;
  let p0 = (start * ONE) as i64;
  const last = p0 + stride * ((count - 1) as i64);
  let n = 0;
  do {
    // Spare lanes repeat the last output, so nothing is read beyond it.
    const p1 = min(p0 + stride, last);
    const early = twoOutputs(xRe, xIm, bank, rowBytes, phaseBits, p0, p1);
    const p2 = min(p1 + stride, last);
    const p3 = min(p2 + stride, last);
    const late = twoOutputs(xRe, xIm, bank, rowBytes, phaseBits, p2, p3);
    storeWithin(outRe, n, count, lowHalves(early, late));
    storeWithin(outIm, n, count, highHalves(early, late));
    p0 += stride << 2;
    n += 4;
  } while (n < count);
}
