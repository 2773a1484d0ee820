import { differenceOfProducts, loadAt, splatAt, sumOfProducts } from "./lib/lanes";

/**
 * The first i with the largest |c_i^H·w|², or without `isAbsolute` the largest Re(c_i^H·w).
 * Element d of codeword i lies at d·count + i, and `count` is a multiple of 4.
 */
export function nearest(
  wordsRe: usize,
  wordsIm: usize,
  count: i32,
  wRe: usize,
  wIm: usize,
  length: i32,
  isAbsolute: bool,
): i32 {
  let best = 0;
  let largest = f32x4.splat(f32.NEGATIVE_INFINITY);
  for (let i = 0; i < count; i += 4) {
    let re = f32x4.splat(0);
    let im = re;
    for (let d = 0, at = i; d < length; d++, at += count) {
      const cRe = loadAt(wordsRe, at);
      const cIm = loadAt(wordsIm, at);
      re = f32x4.add(re, sumOfProducts(cRe, splatAt(wRe, d), cIm, splatAt(wIm, d)));
      im = f32x4.add(im, differenceOfProducts(cRe, splatAt(wIm, d), cIm, splatAt(wRe, d)));
    }
    const metrics = isAbsolute ? sumOfProducts(re, re, im, im) : re;
    if (!v128.any_true(f32x4.gt(metrics, largest))) continue;
    const pairs = f32x4.pmax(metrics, v128.shuffle<f32>(metrics, metrics, 1, 0, 3, 2));
    largest = f32x4.pmax(pairs, v128.shuffle<f32>(pairs, pairs, 2, 3, 0, 1));
    best = i + (ctz(i32x4.bitmask(f32x4.eq(metrics, largest))) & 3);
  }
  return best;
}
