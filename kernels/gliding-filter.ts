import { differenceOfProducts, loadAt, mulAdd, splatAt, storeWithin, sumOfProducts } from "./lib/lanes";

/**
 * out[n] = Σ_l h_n[l]·x[n − l] for n < count, over the delays that `delays` (i32) lists. The taps
 * move in a straight line from `from` at n = 0 to `to` at n = length; each holds a real and an
 * imaginary part for every listed delay in turn. Reads x from before its start.
 */
export function convolve(
  xRe: usize,
  xIm: usize,
  from: usize,
  to: usize,
  length: i32,
  delays: usize,
  delayCount: i32,
  outRe: usize,
  outIm: usize,
  count: i32,
): void {
  const slope = f32x4.splat(1 / (length as f32));
  for (let n = 0; n < count; n += 4) {
    const progress = f32x4.mul(slope, f32x4.add(f32x4.splat(n as f32), f32x4(0, 1, 2, 3)));
    let re = f32x4.splat(0);
    let im = re;
    for (let tap = 0; tap < delayCount; tap++) {
      const fromRe = splatAt(from, 2 * tap);
      const fromIm = splatAt(from + 4, 2 * tap);
      const c = mulAdd(progress, f32x4.sub(splatAt(to, 2 * tap), fromRe), fromRe);
      const d = mulAdd(progress, f32x4.sub(splatAt(to + 4, 2 * tap), fromIm), fromIm);
      const at = n - load<i32>(delays + (tap << 2));
      const a = loadAt(xRe, at);
      const b = loadAt(xIm, at);
      re = f32x4.add(re, differenceOfProducts(a, c, b, d));
      im = f32x4.add(im, sumOfProducts(a, d, b, c));
    }
    storeWithin(outRe, n, count, re);
    storeWithin(outIm, n, count, im);
  }
}
