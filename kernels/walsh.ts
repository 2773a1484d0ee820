/**
 * The Walsh-Hadamard transform, in place and unscaled, down each column of a matrix of f32:
 * y[r] = Σ_i (−1)^popcount(r & i)·x[i]. `rows` is a power of two and `columns` a multiple of 4.
 */
export function transformColumns(x: usize, rows: i32, columns: i32): void {
  let gap = (columns as usize) << 2;
  const bytes = gap * rows;
  for (; gap << 2 <= bytes; gap <<= 2) {
    for (let start = x; start < x + bytes; start += 4 * gap) {
      for (let at = start; at < start + gap; at += 16) {
        const a = v128.load(at);
        const b = v128.load(at + gap);
        const c = v128.load(at + 2 * gap);
        const d = v128.load(at + 3 * gap);
        const lowSum = f32x4.add(a, b);
        const lowDifference = f32x4.sub(a, b);
        const highSum = f32x4.add(c, d);
        const highDifference = f32x4.sub(c, d);
        v128.store(at, f32x4.add(lowSum, highSum));
        v128.store(at + gap, f32x4.add(lowDifference, highDifference));
        v128.store(at + 2 * gap, f32x4.sub(lowSum, highSum));
        v128.store(at + 3 * gap, f32x4.sub(lowDifference, highDifference));
      }
    }
  }
  if (gap === bytes) return;
  for (let at = x; at < x + gap; at += 16) {
    const a = v128.load(at);
    const b = v128.load(at + gap);
    v128.store(at, f32x4.add(a, b));
    v128.store(at + gap, f32x4.sub(a, b));
  }
}
