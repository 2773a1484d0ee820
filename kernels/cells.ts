// Sums over a grid of `rows` OFDM symbols, each of `columns` cells. Lanes run along the columns.
import { differenceOfProducts, loadAt, mulAdd, storeWithin, sumOfProducts } from "./lib/lanes";

/** out[r][c] += gain·h[c]·x[r][c] */
export function addWeighted(
  xRe: usize,
  xIm: usize,
  hRe: usize,
  hIm: usize,
  gain: f32,
  outRe: usize,
  outIm: usize,
  rows: i32,
  columns: i32,
): void {
  const gains = f32x4.splat(gain);
  for (let row = 0; row < rows; row++) {
    const end = (row + 1) * columns;
    for (let column = 0; column < columns; column += 4) {
      const at = row * columns + column;
      const a = loadAt(xRe, at);
      const b = loadAt(xIm, at);
      const c = loadAt(hRe, column);
      const d = loadAt(hIm, column);
      storeWithin(outRe, at, end, mulAdd(gains, differenceOfProducts(a, c, b, d), loadAt(outRe, at)));
      storeWithin(outIm, at, end, mulAdd(gains, sumOfProducts(a, d, b, c), loadAt(outIm, at)));
    }
  }
}

/** out[c] += gain·Σ_r y[r][c]·conj(x[r][c]) */
export function addCorrelation(
  yRe: usize,
  yIm: usize,
  xRe: usize,
  xIm: usize,
  gain: f32,
  outRe: usize,
  outIm: usize,
  rows: i32,
  columns: i32,
): void {
  const gains = f32x4.splat(gain);
  for (let column = 0; column < columns; column += 4) {
    let re = f32x4.splat(0);
    let im = re;
    for (let row = 0; row < rows; row++) {
      const at = row * columns + column;
      const a = loadAt(yRe, at);
      const b = loadAt(yIm, at);
      const c = loadAt(xRe, at);
      const d = loadAt(xIm, at);
      re = f32x4.add(re, sumOfProducts(a, c, b, d));
      im = f32x4.add(im, differenceOfProducts(b, c, a, d));
    }
    storeWithin(outRe, column, columns, mulAdd(gains, re, loadAt(outRe, column)));
    storeWithin(outIm, column, columns, mulAdd(gains, im, loadAt(outIm, column)));
  }
}
