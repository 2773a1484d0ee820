// MMSE filter design by Levinson's recursion, for two channels at once, one in each f64 lane.
// Single precision would lose the filter in a spectral null at high SNR.
// An element is a vector of real parts and one of imaginary parts.

const ELEMENT: usize = 32;

function productRe(a: usize, b: usize): v128 {
  return f64x2.sub(f64x2.mul(v128.load(a), v128.load(b)), f64x2.mul(v128.load(a, 16), v128.load(b, 16)));
}

function productIm(a: usize, b: usize): v128 {
  return f64x2.add(f64x2.mul(v128.load(a), v128.load(b, 16)), f64x2.mul(v128.load(a, 16), v128.load(b)));
}

/** The real part of (re + j·im)·conj(b). */
function conjugateProductRe(re: v128, im: v128, b: usize): v128 {
  return f64x2.add(f64x2.mul(re, v128.load(b)), f64x2.mul(im, v128.load(b, 16)));
}

function conjugateProductIm(re: v128, im: v128, b: usize): v128 {
  return f64x2.sub(f64x2.mul(im, v128.load(b)), f64x2.mul(re, v128.load(b, 16)));
}

function put(at: usize, re: v128, im: v128): void {
  v128.store(at, re);
  v128.store(at, im, 16);
}

function add(at: usize, re: v128, im: v128): void {
  put(at, f64x2.add(v128.load(at), re), f64x2.add(v128.load(at, 16), im));
}

function loadBoth(at: usize, gap: usize): v128 {
  return f64x2(load<f32>(at) as f64, load<f32>(at + gap) as f64);
}

function storeBoth(at: usize, gap: usize, value: v128): void {
  store<f32>(at, f64x2.extract_lane(value, 0) as f32);
  store<f32>(at + gap, f64x2.extract_lane(value, 1) as f32);
}

/** t[k] = variance·Σ_l h[l + k]·conj(h[l]), for k < lags. */
function autocorrelate(h: usize, span: i32, variance: f64, t: usize, lags: i32): void {
  for (let k = 0; k < lags; k++) {
    let re = f64x2.splat(0);
    let im = re;
    for (let at = h; at < h + ELEMENT * (span - k); at += ELEMENT) {
      const laterRe = v128.load(at + ELEMENT * k);
      const laterIm = v128.load(at + ELEMENT * k, 16);
      re = f64x2.add(re, conjugateProductRe(laterRe, laterIm, at));
      im = f64x2.add(im, conjugateProductIm(laterRe, laterIm, at));
    }
    put(t + ELEMENT * k, f64x2.mul(re, f64x2.splat(variance)), f64x2.mul(im, f64x2.splat(variance)));
  }
}

/** Solves T·f = g, T[i][j] = t[i − j], with t zero from `lags` on. The predictor `a` and f start as zeros. */
function solve(t: usize, lags: i32, g: usize, a: usize, f: usize, length: i32): void {
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  let error = v128.load(t);
  put(a, one, zero);
  for (let n = 0; n < length; n++) {
    // What row n of T makes of the predictor and the solution of order n.
    let reflectionRe = zero;
    let reflectionIm = zero;
    let missRe = v128.load(g + ELEMENT * n);
    let missIm = v128.load(g + ELEMENT * n, 16);
    for (let j = max(0, n - lags + 1); j < n; j++) {
      const entry = t + ELEMENT * (n - j);
      reflectionRe = f64x2.sub(reflectionRe, productRe(entry, a + ELEMENT * j));
      reflectionIm = f64x2.sub(reflectionIm, productIm(entry, a + ELEMENT * j));
      missRe = f64x2.sub(missRe, productRe(entry, f + ELEMENT * j));
      missIm = f64x2.sub(missIm, productIm(entry, f + ELEMENT * j));
    }
    const kRe = f64x2.div(reflectionRe, error);
    const kIm = f64x2.div(reflectionIm, error);
    error = f64x2.mul(error, f64x2.sub(one, f64x2.add(f64x2.mul(kRe, kRe), f64x2.mul(kIm, kIm))));
    // a[j] += k·conj(a[n − j]), from both ends at once.
    for (let low = a, high = a + ELEMENT * n; low <= high; low += ELEMENT, high -= ELEMENT) {
      const toHighRe = conjugateProductRe(kRe, kIm, low);
      const toHighIm = conjugateProductIm(kRe, kIm, low);
      if (low < high) add(low, conjugateProductRe(kRe, kIm, high), conjugateProductIm(kRe, kIm, high));
      add(high, toHighRe, toHighIm);
    }
    const stepRe = f64x2.div(missRe, error);
    const stepIm = f64x2.div(missIm, error);
    for (let to = f, from = a + ELEMENT * n; from >= a; to += ELEMENT, from -= ELEMENT)
      add(to, conjugateProductRe(stepRe, stepIm, from), conjugateProductIm(stepRe, stepIm, from));
  }
}

/**
 * f = T⁻¹·g and μ = gᴴ·f, with g[i] = h[start + i] for i < length and
 * T[i][j] = variance·Σ_l h[l + i − j]·conj(h[l]) + noise·[i = j].
 * Only the taps that `delays` (i32, rising, at least one) lists count, and start + length must pass
 * the first of them. The second channel lies `tapGap` elements after the first, its filter `length`
 * after the first filter and its μ in the next element. `scratch` holds 4·(tapCount + 5·length) f64.
 */
export function designFilters(
  hRe: usize,
  hIm: usize,
  tapGap: i32,
  delays: usize,
  delayCount: i32,
  start: i32,
  length: i32,
  variance: f64,
  noise: f64,
  scratch: usize,
  fRe: usize,
  fIm: usize,
  gains: usize,
): void {
  const first = load<i32>(delays);
  const span = load<i32>(delays + ((delayCount - 1) << 2)) - first + 1;
  const t = scratch;
  const a = t + ELEMENT * length;
  const f = a + ELEMENT * length;
  const h = f + 2 * ELEMENT * length; // with `length` zeros on either side
  memory.fill(scratch, 0, ELEMENT * (span + 5 * length));
  for (let n = 0; n < delayCount; n++) {
    const delay = load<i32>(delays + (n << 2));
    const re = loadBoth(hRe + (delay << 2), tapGap << 2);
    put(h + ELEMENT * (delay - first), re, loadBoth(hIm + (delay << 2), tapGap << 2));
  }
  const lags = min(span, length);
  autocorrelate(h, span, variance, t, lags);
  add(t, f64x2.splat(noise), f64x2.splat(0));
  const g = h + ELEMENT * (start - first);
  solve(t, lags, g, a, f, length);

  let gain = f64x2.splat(0);
  for (let i = 0; i < length; i++) {
    const re = v128.load(f + ELEMENT * i);
    const im = v128.load(f + ELEMENT * i, 16);
    gain = f64x2.add(gain, conjugateProductRe(re, im, g + ELEMENT * i));
    storeBoth(fRe + (i << 2), length << 2, re);
    storeBoth(fIm + (i << 2), length << 2, im);
  }
  storeBoth(gains, 4, gain);
}
