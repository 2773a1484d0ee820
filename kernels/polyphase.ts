import { laneSums, mulAdd, storeWithin } from "./lib/lanes";

const ONE: f64 = 4294967296.0; // positions are fixed-point numbers with 32 bits of fraction

function sampleOffset(position: i64): usize {
  return ((position >> 32) as usize) << 2;
}

function rowOffset(position: i64, phaseBits: i32, rowBytes: usize): usize {
  return (((position & 0xffffffff) >> (32 - phaseBits)) as usize) * rowBytes;
}

/**
 * A real filter on complex samples, evaluated at evenly spaced fractional positions:
 * out[n] = Σ_k bank[row][k]·x[⌊p⌋ + k], with p = start + n·step and row = ⌊frac(p)·2^phaseBits⌋.
 * `bank` has 2^phaseBits rows of `taps` coefficients; `taps` is a multiple of 4.
 * Lanes run along the taps, for four outputs at a time.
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
  const rowBytes = (taps as usize) << 2;
  const stride = (step * ONE) as i64;
  let p0 = (start * ONE) as i64;
  const last = p0 + stride * ((count - 1) as i64);
  for (let n = 0; n < count; n += 4) {
    // Spare lanes repeat the last output, so nothing is read beyond it.
    const p1 = min(p0 + stride, last);
    const p2 = min(p1 + stride, last);
    const p3 = min(p2 + stride, last);
    const x0 = sampleOffset(p0);
    const x1 = sampleOffset(p1);
    const x2 = sampleOffset(p2);
    const x3 = sampleOffset(p3);
    const row0 = bank + rowOffset(p0, phaseBits, rowBytes);
    const row1 = bank + rowOffset(p1, phaseBits, rowBytes);
    const row2 = bank + rowOffset(p2, phaseBits, rowBytes);
    const row3 = bank + rowOffset(p3, phaseBits, rowBytes);
    let re0 = f32x4.splat(0);
    let re1 = re0;
    let re2 = re0;
    let re3 = re0;
    let im0 = re0;
    let im1 = re0;
    let im2 = re0;
    let im3 = re0;
    for (let k: usize = 0; k < rowBytes; k += 16) {
      const re = xRe + k;
      const im = xIm + k;
      const c0 = v128.load(row0 + k);
      re0 = mulAdd(c0, v128.load(re + x0), re0);
      im0 = mulAdd(c0, v128.load(im + x0), im0);
      const c1 = v128.load(row1 + k);
      re1 = mulAdd(c1, v128.load(re + x1), re1);
      im1 = mulAdd(c1, v128.load(im + x1), im1);
      const c2 = v128.load(row2 + k);
      re2 = mulAdd(c2, v128.load(re + x2), re2);
      im2 = mulAdd(c2, v128.load(im + x2), im2);
      const c3 = v128.load(row3 + k);
      re3 = mulAdd(c3, v128.load(re + x3), re3);
      im3 = mulAdd(c3, v128.load(im + x3), im3);
    }
    storeWithin(outRe, n, count, laneSums(re0, re1, re2, re3));
    storeWithin(outIm, n, count, laneSums(im0, im1, im2, im3));
    p0 += stride << 2;
  }
}
