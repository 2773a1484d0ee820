// The per-block steps of the frequency-domain MMSE equaliser.
import { differenceOfProducts, laneSum, loadAt, mulAdd, storeAt, sumOfProducts } from "./lib/lanes";

/** out[(l − centre) mod size] = taps[l] for each l that `delays` (i32) lists. `size` is a power of two. */
export function placeTaps(taps: usize, delays: usize, count: i32, centre: i32, size: i32, out: usize): void {
  for (let n = 0; n < count; n++) {
    const delay = load<i32>(delays + (n << 2));
    store<f32>(out + (((delay - centre) & (size - 1)) << 2), load<f32>(taps + (delay << 2)));
  }
}

/** With D = variance·|H|² + noise: X ← X·conj(H)/(D·size). Returns the mean of |H|²/D. */
export function weigh(
  xRe: usize,
  xIm: usize,
  hRe: usize,
  hIm: usize,
  variance: f32,
  noise: f32,
  size: i32,
): f32 {
  const variances = f32x4.splat(variance);
  const noises = f32x4.splat(noise);
  const share = f32x4.splat(1 / (size as f32));
  let gains = f32x4.splat(0);
  for (let k = 0; k < size; k += 4) {
    const c = loadAt(hRe, k);
    const d = loadAt(hIm, k);
    const power = sumOfProducts(c, c, d, d);
    const weight = f32x4.div(share, mulAdd(variances, power, noises));
    gains = mulAdd(power, weight, gains);
    const a = loadAt(xRe, k);
    const b = loadAt(xIm, k);
    storeAt(xRe, k, f32x4.mul(weight, sumOfProducts(a, c, b, d)));
    storeAt(xIm, k, f32x4.mul(weight, differenceOfProducts(b, c, a, d)));
  }
  return laneSum(gains);
}
