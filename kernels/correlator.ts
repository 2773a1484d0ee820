// Sliding products of complex sequences. Lanes run along the output, eight values at a time.
import { differenceOfProducts, loadAt, storeWithin, sumOfProducts } from "./lib/lanes";

/** out[lag] = gain·Σ_n x[lag + n]·conj(reference[n]), for n < length and lag < lags. */
export function correlate(
  xRe: usize,
  xIm: usize,
  referenceRe: usize,
  referenceIm: usize,
  length: i32,
  gain: f32,
  outRe: usize,
  outIm: usize,
  lags: i32,
): void {
  const gains = f32x4.splat(gain);
  for (let lag = 0; lag < lags; lag += 8) {
    let re0 = f32x4.splat(0);
    let im0 = re0;
    let re1 = re0;
    let im1 = re0;
    const re = xRe + ((lag as usize) << 2);
    const im = xIm + ((lag as usize) << 2);
    for (let at = 0; at < length << 2; at += 4) {
      const c = v128.load32_splat(referenceRe + at);
      const d = v128.load32_splat(referenceIm + at);
      const a0 = v128.load(re + at);
      const b0 = v128.load(im + at);
      re0 = f32x4.add(re0, sumOfProducts(a0, c, b0, d));
      im0 = f32x4.add(im0, differenceOfProducts(b0, c, a0, d));
      const a1 = v128.load(re + at, 16);
      const b1 = v128.load(im + at, 16);
      re1 = f32x4.add(re1, sumOfProducts(a1, c, b1, d));
      im1 = f32x4.add(im1, differenceOfProducts(b1, c, a1, d));
    }
    storeWithin(outRe, lag, lags, f32x4.mul(re0, gains));
    storeWithin(outIm, lag, lags, f32x4.mul(im0, gains));
    storeWithin(outRe, lag + 4, lags, f32x4.mul(re1, gains));
    storeWithin(outIm, lag + 4, lags, f32x4.mul(im1, gains));
  }
}

/**
 * out[n] = base[n] + gain·Σ_l h[l]·x[n − l], for n < count, over the `tapCount` delays l that
 * `delays` (i32) lists. Reads x from before its start. `out` may be `base`.
 */
export function convolveOnto(
  xRe: usize,
  xIm: usize,
  hRe: usize,
  hIm: usize,
  delays: usize,
  tapCount: i32,
  gain: f32,
  baseRe: usize,
  baseIm: usize,
  outRe: usize,
  outIm: usize,
  count: i32,
): void {
  const gains = f32x4.splat(gain);
  const delaysEnd = delays + ((tapCount as usize) << 2);
  for (let n = 0; n < count; n += 8) {
    let re0 = f32x4.splat(0);
    let im0 = re0;
    let re1 = re0;
    let im1 = re0;
    const re = xRe + ((n as usize) << 2);
    const im = xIm + ((n as usize) << 2);
    for (let entry = delays; entry < delaysEnd; entry += 4) {
      const delay = load<u32>(entry) << 2;
      const c = v128.load32_splat(hRe + delay);
      const d = v128.load32_splat(hIm + delay);
      const a0 = v128.load(re - delay);
      const b0 = v128.load(im - delay);
      re0 = f32x4.add(re0, differenceOfProducts(a0, c, b0, d));
      im0 = f32x4.add(im0, sumOfProducts(a0, d, b0, c));
      const a1 = v128.load(re - delay, 16);
      const b1 = v128.load(im - delay, 16);
      re1 = f32x4.add(re1, differenceOfProducts(a1, c, b1, d));
      im1 = f32x4.add(im1, sumOfProducts(a1, d, b1, c));
    }
    storeWithin(outRe, n, count, f32x4.add(loadAt(baseRe, n), f32x4.mul(re0, gains)));
    storeWithin(outIm, n, count, f32x4.add(loadAt(baseIm, n), f32x4.mul(im0, gains)));
    storeWithin(outRe, n + 4, count, f32x4.add(loadAt(baseRe, n + 4), f32x4.mul(re1, gains)));
    storeWithin(outIm, n + 4, count, f32x4.add(loadAt(baseIm, n + 4), f32x4.mul(im1, gains)));
  }
}
