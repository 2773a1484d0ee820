// Factorisations of the users' correlation matrix R, in double precision. Matrices are laid out as
// in multiuser.ts, in f32; `work` has the same shape in f64.

/** R is rounded to f32, so a smaller share of its diagonal says nothing. */
const RESOLUTION: f64 = 1e-6;

function single(base: usize, index: i32): f64 {
  return load<f32>(base + ((index as usize) << 2)) as f64;
}

function storeSingle(base: usize, index: i32, value: f64): void {
  store<f32>(base + ((index as usize) << 2), value as f32);
}

function inWork(work: usize, index: i32): usize {
  return work + ((index as usize) << 3);
}

/** y += gain·x over `count` doubles, an even number. */
function addScaled(x: usize, gain: f64, y: usize, count: i32): void {
  const gains = f64x2.splat(gain);
  for (let at: usize = 0; at < (count as usize) << 3; at += 16)
    v128.store(y + at, f64x2.add(v128.load(y + at), f64x2.mul(gains, v128.load(x + at))));
}

/** Gauss-Jordan in place, without exchanges, for a matrix whose pivots are known to reach `leastPivot`. */
function invert(work: usize, users: i32, width: i32, leastPivot: f64): void {
  for (let k = 0; k < users; k++) {
    const pivots = inWork(work, k * width);
    const scale = 1 / max(load<f64>(inWork(pivots, k)), leastPivot);
    store<f64>(inWork(pivots, k), 1);
    for (let i = 0; i < users; i++) store<f64>(inWork(pivots, i), scale * load<f64>(inWork(pivots, i)));
    for (let other = 0; other < users; other++) {
      if (other === k) continue;
      const column = inWork(work, other * width);
      const factor = load<f64>(inWork(column, k));
      store<f64>(inWork(column, k), 0);
      addScaled(pivots, -factor, column, width);
    }
  }
}

/**
 * With F = (R·diag(v) + σ²·I)⁻¹ and q_i = (F·R)_ii, writes the matrix 2·F_ik/(1 − v_i·q_i) and the row
 * 2·q_i/(1 − v_i·q_i). The divisor equals σ²·F_ii, which cannot cancel. σ² is kept above R's rounding.
 */
export function mmseFilter(
  correlations: usize,
  variances: usize,
  noise: f64,
  users: i32,
  width: i32,
  work: usize,
  filter: usize,
  ownGains: usize,
): void {
  let loading = noise;
  for (let k = 0; k < users; k++)
    loading = max(loading, 4 * RESOLUTION * single(correlations, k * width + k));
  for (let k = 0; k < users; k++)
    for (let i = 0; i < users; i++) {
      const value = single(correlations, k * width + i) * single(variances, k);
      store<f64>(inWork(work, k * width + i), i === k ? value + loading : value);
    }
  invert(work, users, width, loading);
  for (let i = 0; i < users; i++) {
    const scale = 2 / (loading * load<f64>(inWork(work, i * width + i)));
    let own: f64 = 0;
    for (let k = 0; k < users; k++) {
      const coefficient = scale * load<f64>(inWork(work, k * width + i));
      storeSingle(filter, k * width + i, coefficient);
      own += coefficient * single(correlations, i * width + k);
    }
    storeSingle(ownGains, i, own);
  }
}

/** The lower triangle L with L·Lᵀ = R, by Cholesky. R may be singular: its diagonal is raised by its rounding. */
export function squareRoot(correlations: usize, users: i32, width: i32, work: usize, root: usize): void {
  for (let k = 0; k < users; k++) {
    const column = inWork(work, k * width);
    for (let i = 0; i < users; i++) store<f64>(inWork(column, i), single(correlations, k * width + i));
    for (let j = 0; j < k; j++)
      addScaled(inWork(work, j * width), -load<f64>(inWork(work, j * width + k)), column, width);
    const margin = RESOLUTION * single(correlations, k * width + k);
    const pivot = load<f64>(inWork(column, k)) + margin;
    store<f64>(inWork(column, k), pivot);
    const scale = pivot > margin / 2 ? 1 / sqrt(pivot) : 0;
    for (let i = 0; i < users; i++) {
      const value = i < k ? 0 : scale * load<f64>(inWork(column, i));
      store<f64>(inWork(column, i), value);
      storeSingle(root, k * width + i, value);
    }
  }
}
