import { loadAt, mulAdd, splatAt, storeWithin } from "./lib/lanes";

/**
 * out[i][c] = Σ_j weights[i][j]·x[j][c], for i < outRows, j < rows and c < columns. Rows of x and of
 * out lie `stride` elements apart; `weights` is dense. Lanes run along the columns.
 */
export function combineRows(
  weights: usize,
  outRows: i32,
  rows: i32,
  x: usize,
  out: usize,
  stride: i32,
  columns: i32,
): void {
  for (let i = 0; i < outRows; i++) {
    const outRow = out + (((i * stride) as usize) << 2);
    for (let c = 0; c < columns; c += 8) {
      let low = f32x4.splat(0);
      let high = low;
      for (let j = 0; j < rows; j++) {
        const weight = splatAt(weights, i * rows + j);
        low = mulAdd(weight, loadAt(x, j * stride + c), low);
        high = mulAdd(weight, loadAt(x + 16, j * stride + c), high);
      }
      storeWithin(outRow, c, columns, low);
      storeWithin(outRow, c + 4, columns, high);
    }
  }
}
