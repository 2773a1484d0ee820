// Linear multi-user filters for OFDM-CDMA on four coded-bit slots at once: every value is a vector
// whose lanes are the two combs of two symbols. Matrices are real and stored column by column,
// `pitch` bytes apart. Signatures are as in comb.ts.
import { highHalves, lowHalves, mulAdd } from "./lib/lanes";

/** The least diagonal load, relative to the diagonal. It keeps a singular matrix's factor finite. */
const LEAST_LOAD: f32 = 1e-6;
const TINY: f32 = 1e-30;

function variance(soft: v128): v128 {
  return f32x4.sub(f32x4.splat(1), f32x4.mul(soft, soft));
}

/**
 * Turns two symbols' signatures into the 64 values [Re a; Im a], or [−Im a; Re a] if `turned`, `step`
 * bytes apart. Unless `soft` is 0, they are multiplied by √(1 − soft²).
 */
export function place(first: usize, second: usize, turned: i32, soft: usize, out: usize, step: usize): void {
  const gain = soft === 0 ? f32x4.splat(1) : f32x4.sqrt(variance(v128.load(soft)));
  let to = out;
  for (let rail = 0; rail < 2; rail++) {
    const gains = turned > rail ? f32x4.neg(gain) : gain;
    const start: usize = 256 * (rail ^ turned);
    for (let at = start; at < start + 256; at += 16) {
      const a = f32x4.mul(v128.load(first + at), v128.shuffle<f32>(gains, gains, 0, 1, 0, 1));
      const b = f32x4.mul(v128.load(second + at), highHalves(gains, gains));
      v128.store(to, lowHalves(a, b));
      v128.store(to + step, highHalves(a, b));
      to += 2 * step;
    }
  }
}

export function clear(start: usize, bytes: usize): void {
  memory.fill(start, 0, bytes);
}

/** Sets `count` values along a diagonal to 1. */
export function placeIdentity(out: usize, pitch: usize, count: i32): void {
  for (let k = 0; k < count; k++) v128.store(out + (pitch + 16) * k, f32x4.splat(1));
}

function apply(at: usize, sum: v128, subtracts: bool): void {
  v128.store(at, subtracts ? f32x4.sub(v128.load(at), sum) : sum);
}

/** Σ_k x[i,k]·x[j,k] over `depth` > 0 columns, for four rows i from `rows` and two rows j from `pair`. */
function tile(rows: usize, pair: usize, pitch: usize, depth: i32, out: usize, subtracts: bool): void {
  let s0 = f32x4.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let t0 = s0;
  let t1 = s0;
  let t2 = s0;
  let t3 = s0;
  let i = rows;
  let j = pair;
  const end = rows + pitch * depth;
  do {
    const a = v128.load(j);
    const b = v128.load(j, 16);
    let x = v128.load(i);
    s0 = mulAdd(x, a, s0);
    t0 = mulAdd(x, b, t0);
    x = v128.load(i, 16);
    s1 = mulAdd(x, a, s1);
    t1 = mulAdd(x, b, t1);
    x = v128.load(i, 32);
    s2 = mulAdd(x, a, s2);
    t2 = mulAdd(x, b, t2);
    x = v128.load(i, 48);
    s3 = mulAdd(x, a, s3);
    t3 = mulAdd(x, b, t3);
    i += pitch;
    j += pitch;
  } while (i < end);
  apply(out, s0, subtracts);
  apply(out + 16, s1, subtracts);
  apply(out + 32, s2, subtracts);
  apply(out + 48, s3, subtracts);
  apply(out + pitch, t0, subtracts);
  apply(out + pitch + 16, t1, subtracts);
  apply(out + pitch + 32, t2, subtracts);
  apply(out + pitch + 48, t3, subtracts);
}

/** The lower part of X·Xᵀ + load·I, in `rows` rows and `size` columns; both are multiples of 4. */
export function products(
  x: usize,
  pitch: usize,
  depth: i32,
  rows: i32,
  size: i32,
  load: f32,
  out: usize,
): void {
  for (let i = 0; i < rows; i += 4)
    for (let j = 0; j < min(i + 4, size); j += 2)
      tile(x + 16 * i, x + 16 * j, pitch, depth, out + pitch * j + 16 * i, false);
  const loads = f32x4.splat(max(load, TINY));
  for (let j = 0; j < size; j++) {
    const diagonal = v128.load(out + (pitch + 16) * j);
    const least = f32x4.mul(diagonal, f32x4.splat(LEAST_LOAD));
    v128.store(out + (pitch + 16) * j, f32x4.add(diagonal, f32x4.pmax(loads, least)));
  }
}

/** 1/√pivot, or 0 where rounding has left no pivot: that direction is then ignored. */
function inverseRoot(pivot: v128): v128 {
  return v128.and(f32x4.div(f32x4.splat(1), f32x4.sqrt(pivot)), f32x4.gt(pivot, f32x4.splat(0)));
}

/**
 * Cholesky's factorisation M = L·Lᵀ of the top `size` rows, in place, two columns at a time.
 * Each further row b, up to `rows`, becomes L⁻¹·b. Both counts are multiples of 4.
 */
export function whiten(matrix: usize, pitch: usize, size: i32, rows: i32): void {
  for (let j = 0; j < size; j += 2) {
    const left = matrix + pitch * j;
    const right = left + pitch;
    if (j > 0)
      for (let i = j & ~3; i < rows; i += 4)
        tile(matrix + 16 * i, matrix + 16 * j, pitch, j, left + 16 * i, true);
    const leftScale = inverseRoot(v128.load(left + 16 * j));
    const link = f32x4.mul(v128.load(left + 16 * j, 16), leftScale);
    const rightScale = inverseRoot(f32x4.sub(v128.load(right + 16 * j, 16), f32x4.mul(link, link)));
    for (let at: usize = 16 * (j + 2); at < ((16 * rows) as usize); at += 16) {
      const value = f32x4.mul(v128.load(left + at), leftScale);
      v128.store(left + at, value);
      v128.store(right + at, f32x4.mul(f32x4.sub(v128.load(right + at), f32x4.mul(value, link)), rightScale));
    }
  }
}

/** Σ_k a[k]·b[k] along two rows of an even length. */
function rowDot(a: usize, b: usize, pitch: usize, size: i32): v128 {
  let even = f32x4.splat(0);
  let odd = even;
  for (let at: usize = 0; at < pitch * size; at += 2 * pitch) {
    even = mulAdd(v128.load(a + at), v128.load(b + at), even);
    odd = mulAdd(v128.load(a + at + pitch), v128.load(b + at + pitch), odd);
  }
  return f32x4.add(even, odd);
}

/** out = x = user·received, from two whitened rows. */
export function estimate(user: usize, received: usize, pitch: usize, size: i32, out: usize): void {
  v128.store(out, rowDot(user, received, pitch, size));
}

/** value ← value·(|a|² + load), from two symbols' signatures. */
export function weighByEnergy(first: usize, second: usize, load: f32, value: usize): void {
  let a = f32x4.splat(0);
  let b = a;
  for (let at: usize = 0; at < 512; at += 16) {
    a = mulAdd(v128.load(first + at), v128.load(first + at), a);
    b = mulAdd(v128.load(second + at), v128.load(second + at), b);
  }
  const energy = f32x4.add(lowHalves(a, b), highHalves(a, b));
  v128.store(value, f32x4.mul(v128.load(value), f32x4.add(energy, f32x4.splat(load))));
}

/** value ← gain·value/P_jj, where P_jj = |user|² for a whitened unit vector. */
export function weighByInverse(user: usize, pitch: usize, size: i32, gain: f32, value: usize): void {
  const scaled = f32x4.div(v128.load(value), rowDot(user, user, pitch, size));
  v128.store(value, f32x4.mul(scaled, f32x4.splat(gain)));
}

/** value ← gain·(value + q·s)/max(1 − (1 − s²)·q, 10⁻⁵), where q = |user|² for a whitened signature. */
export function weighByBias(
  user: usize,
  pitch: usize,
  size: i32,
  soft: usize,
  gain: f32,
  value: usize,
): void {
  const q = rowDot(user, user, pitch, size);
  const s = v128.load(soft);
  const rest = f32x4.pmax(f32x4.splat(1e-5), f32x4.sub(f32x4.splat(1), f32x4.mul(variance(s), q)));
  v128.store(value, f32x4.div(f32x4.mul(mulAdd(q, s, v128.load(value)), f32x4.splat(gain)), rest));
}
