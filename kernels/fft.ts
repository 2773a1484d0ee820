// Stockham FFT, radix 4 with a last radix-8 pass where needed; it sorts itself, with no bit reversal.
// A pass over sub-transforms of length n, `stride` of them side by side, with m = n/4, is
//   y[q + stride·(4p + k)] = w_n^(pk) · Σ_i x[q + stride·(p + i·m)]·(−j)^(ik).
// Lanes run along q, except in the first pass (stride 1), where they run along p.
import { differenceOfProducts, highHalves, lowHalves, sumOfProducts, zipHigh, zipLow } from "./lib/lanes";

function storeFour(at: usize, gap: usize, transpose: bool, a: v128, b: v128, c: v128, d: v128): void {
  if (transpose) {
    const abLow = zipLow(a, b);
    const cdLow = zipLow(c, d);
    const abHigh = zipHigh(a, b);
    const cdHigh = zipHigh(c, d);
    v128.store(at, lowHalves(abLow, cdLow));
    v128.store(at, highHalves(abLow, cdLow), 16);
    v128.store(at, lowHalves(abHigh, cdHigh), 32);
    v128.store(at, highHalves(abHigh, cdHigh), 48);
  } else {
    v128.store(at, a);
    v128.store(at + gap, b);
    v128.store(at + 2 * gap, c);
    v128.store(at + 3 * gap, d);
  }
}

/** Four butterflies. `w` holds six vectors: cos and sin of the three twiddles. */
function butterflies(
  xRe: usize,
  xIm: usize,
  xGap: usize,
  w: usize,
  yRe: usize,
  yIm: usize,
  yGap: usize,
  isFirst: bool,
  isLast: bool,
): void {
  const aRe = v128.load(xRe);
  const cRe = v128.load(xRe + 2 * xGap);
  const bRe = v128.load(xRe + xGap);
  const dRe = v128.load(xRe + 3 * xGap);
  const evenSumRe = f32x4.add(aRe, cRe);
  const evenDiffRe = f32x4.sub(aRe, cRe);
  const oddSumRe = f32x4.add(bRe, dRe);
  const oddDiffRe = f32x4.sub(bRe, dRe);
  const aIm = v128.load(xIm);
  const cIm = v128.load(xIm + 2 * xGap);
  const bIm = v128.load(xIm + xGap);
  const dIm = v128.load(xIm + 3 * xGap);
  const evenSumIm = f32x4.add(aIm, cIm);
  const evenDiffIm = f32x4.sub(aIm, cIm);
  const oddSumIm = f32x4.add(bIm, dIm);
  const oddDiffIm = f32x4.sub(bIm, dIm);
  const re0 = f32x4.add(evenSumRe, oddSumRe);
  const im0 = f32x4.add(evenSumIm, oddSumIm);
  const re1 = f32x4.add(evenDiffRe, oddDiffIm);
  const im1 = f32x4.sub(evenDiffIm, oddDiffRe);
  const re2 = f32x4.sub(evenSumRe, oddSumRe);
  const im2 = f32x4.sub(evenSumIm, oddSumIm);
  const re3 = f32x4.sub(evenDiffRe, oddDiffIm);
  const im3 = f32x4.add(evenDiffIm, oddDiffRe);
  if (isLast) {
    storeFour(yRe, yGap, false, re0, re1, re2, re3);
    storeFour(yIm, yGap, false, im0, im1, im2, im3);
    return;
  }
  const cos1 = v128.load(w);
  const sin1 = v128.load(w, 16);
  const turnedRe1 = differenceOfProducts(re1, cos1, im1, sin1);
  const turnedIm1 = sumOfProducts(re1, sin1, im1, cos1);
  const cos2 = v128.load(w, 32);
  const sin2 = v128.load(w, 48);
  const turnedRe2 = differenceOfProducts(re2, cos2, im2, sin2);
  const turnedIm2 = sumOfProducts(re2, sin2, im2, cos2);
  const cos3 = v128.load(w, 64);
  const sin3 = v128.load(w, 80);
  const turnedRe3 = differenceOfProducts(re3, cos3, im3, sin3);
  const turnedIm3 = sumOfProducts(re3, sin3, im3, cos3);
  storeFour(yRe, yGap, isFirst, re0, turnedRe1, turnedRe2, turnedRe3);
  storeFour(yIm, yGap, isFirst, im0, turnedIm1, turnedIm2, turnedIm3);
}

/** x[i] ± x[i + 4] */
function folded(x: usize, gap: usize, i: usize, isOdd: bool): v128 {
  const early = v128.load(x + i * gap);
  const late = v128.load(x + (i + 4) * gap);
  return isOdd ? f32x4.sub(early, late) : f32x4.add(early, late);
}

/** The even or the odd outputs of four 8-point transforms; all eight at once would spill registers. */
function halfOfEight(xRe: usize, xIm: usize, gap: usize, isOdd: bool, yRe: usize, yIm: usize): void {
  const aRe = folded(xRe, gap, 0, isOdd);
  const aIm = folded(xIm, gap, 0, isOdd);
  const cRe = folded(xRe, gap, 2, isOdd);
  const cIm = folded(xIm, gap, 2, isOdd);
  const bRe = folded(xRe, gap, 1, isOdd);
  const bIm = folded(xIm, gap, 1, isOdd);
  const dRe = folded(xRe, gap, 3, isOdd);
  const dIm = folded(xIm, gap, 3, isOdd);
  // For the odd outputs, c and d turn by −j, and then b ± d by (1 − j)/√2.
  const evenSumRe = f32x4.add(aRe, isOdd ? cIm : cRe);
  const evenDiffRe = f32x4.sub(aRe, isOdd ? cIm : cRe);
  const evenSumIm = isOdd ? f32x4.sub(aIm, cRe) : f32x4.add(aIm, cIm);
  const evenDiffIm = isOdd ? f32x4.add(aIm, cRe) : f32x4.sub(aIm, cIm);
  const sumRe = f32x4.add(bRe, isOdd ? dIm : dRe);
  const diffRe = f32x4.sub(bRe, isOdd ? dIm : dRe);
  const sumIm = isOdd ? f32x4.sub(bIm, dRe) : f32x4.add(bIm, dIm);
  const diffIm = isOdd ? f32x4.add(bIm, dRe) : f32x4.sub(bIm, dIm);
  const half = f32x4.splat(Math.SQRT1_2 as f32);
  const oddSumRe = isOdd ? f32x4.mul(half, f32x4.add(sumRe, sumIm)) : sumRe;
  const oddSumIm = isOdd ? f32x4.mul(half, f32x4.sub(sumIm, sumRe)) : sumIm;
  const oddDiffRe = isOdd ? f32x4.mul(half, f32x4.add(diffRe, diffIm)) : diffRe;
  const oddDiffIm = isOdd ? f32x4.mul(half, f32x4.sub(diffIm, diffRe)) : diffIm;
  v128.store(yRe, f32x4.add(evenSumRe, oddSumRe));
  v128.store(yRe + 4 * gap, f32x4.sub(evenSumRe, oddSumRe));
  v128.store(yIm, f32x4.add(evenSumIm, oddSumIm));
  v128.store(yIm + 4 * gap, f32x4.sub(evenSumIm, oddSumIm));
  v128.store(yRe + 2 * gap, f32x4.add(evenDiffRe, oddDiffIm));
  v128.store(yRe + 6 * gap, f32x4.sub(evenDiffRe, oddDiffIm));
  v128.store(yIm + 2 * gap, f32x4.sub(evenDiffIm, oddDiffRe));
  v128.store(yIm + 6 * gap, f32x4.add(evenDiffIm, oddDiffRe));
}

const TWIDDLE_BYTES: usize = 96;

/**
 * out[k] = Σ_n x[n]·exp(−j·2π·nk/size), for a power of two from 16 up. `out` may be `x`.
 * `twiddles` holds each pass's groups in the order used. `scratch` holds 4·(size + 16) elements.
 */
export function transform(
  xRe: usize,
  xIm: usize,
  size: i32,
  twiddles: usize,
  scratch: usize,
  outRe: usize,
  outIm: usize,
): void {
  const quarter = size as usize; // a quarter of the array, in bytes
  const plane = 4 * quarter + 64; // the padding keeps the planes off each other's cache sets
  let from = scratch;
  let to = scratch + 2 * plane;
  let w = twiddles;
  for (let p: usize = 0; p < quarter; p += 16, w += TWIDDLE_BYTES)
    butterflies(xRe + p, xIm + p, quarter, w, from + 4 * p, from + plane + 4 * p, 0, true, false);

  let stride: usize = 16; // bytes
  for (; stride << 1 < quarter; stride <<= 2) {
    for (let p: usize = 0; p < quarter; p += stride, w += TWIDDLE_BYTES) {
      const end = from + p + stride;
      for (let x = from + p, y = to + 4 * p; x < end; x += 16, y += 16)
        butterflies(x, x + plane, quarter, w, y, y + plane, stride, false, false);
    }
    const filled = to;
    to = from;
    from = filled;
  }

  if (stride === quarter) {
    for (let q: usize = 0; q < quarter; q += 16)
      butterflies(from + q, from + plane + q, quarter, 0, outRe + q, outIm + q, quarter, false, true);
    return;
  }
  for (let q: usize = 0; q < stride; q += 16) {
    halfOfEight(from + q, from + plane + q, stride, false, outRe + q, outIm + q);
    halfOfEight(from + q, from + plane + q, stride, true, outRe + q + stride, outIm + q + stride);
  }
}
