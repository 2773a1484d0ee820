// Sliding products of complex sequences. Lanes run along the output, eight values at a time.
import { differenceOfProducts, loadAt, splatAt, storeWithin, sumOfProducts } from "./lib/lanes";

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
    for (let n = 0; n < length; n++) {
      const c = splatAt(referenceRe, n);
      const d = splatAt(referenceIm, n);
      const a0 = loadAt(xRe, lag + n);
      const b0 = loadAt(xIm, lag + n);
      re0 = f32x4.add(re0, sumOfProducts(a0, c, b0, d));
      im0 = f32x4.add(im0, differenceOfProducts(b0, c, a0, d));
      const a1 = loadAt(xRe + 16, lag + n);
      const b1 = loadAt(xIm + 16, lag + n);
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
  for (let n = 0; n < count; n += 8) {
    let re0 = f32x4.splat(0);
    let im0 = re0;
    let re1 = re0;
    let im1 = re0;
    for (let tap = 0; tap < tapCount; tap++) {
      const delay = load<i32>(delays + ((tap as usize) << 2));
      const c = splatAt(hRe, delay);
      const d = splatAt(hIm, delay);
      const a0 = loadAt(xRe, n - delay);
      const b0 = loadAt(xIm, n - delay);
      re0 = f32x4.add(re0, differenceOfProducts(a0, c, b0, d));
      im0 = f32x4.add(im0, sumOfProducts(a0, d, b0, c));
      const a1 = loadAt(xRe + 16, n - delay);
      const b1 = loadAt(xIm + 16, n - delay);
      re1 = f32x4.add(re1, differenceOfProducts(a1, c, b1, d));
      im1 = f32x4.add(im1, sumOfProducts(a1, d, b1, c));
    }
    storeWithin(outRe, n, count, f32x4.add(loadAt(baseRe, n), f32x4.mul(re0, gains)));
    storeWithin(outIm, n, count, f32x4.add(loadAt(baseIm, n), f32x4.mul(im0, gains)));
    storeWithin(outRe, n + 4, count, f32x4.add(loadAt(baseRe, n + 4), f32x4.mul(re1, gains)));
    storeWithin(outIm, n + 4, count, f32x4.add(loadAt(baseIm, n + 4), f32x4.mul(im1, gains)));
  }
}
