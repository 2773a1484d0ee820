// Many small matrices at once, one in each lane. An entry is a run of f32 values, one for each system.
// Strides are in bytes. A real matrix has 0 for the address of its imaginary part.
import { mulAdd, splatAt } from "./lib/lanes";

/** A diagonal gains at least this share of itself, which is about what f32 rounding may take away. */
const LEAST_LOAD: f32 = 2e-6;
const TINY: f32 = 1e-30;
/** An entry of the workspace: four real parts, then four imaginary parts. */
const CELL = 32;

/**
 * One entry of a product, for eight systems. The four real products are summed apart, so that a
 * conjugate is only a sign at the end. The `Im` arguments are offsets from the real parts.
 */
function productEntry(
  aStart: usize,
  aIm: usize,
  aStep: usize,
  aSign: v128,
  bStart: usize,
  bIm: usize,
  bStep: usize,
  bSign: v128,
  inner: i32,
  out: usize,
  outIm: usize,
  isAComplex: bool,
  isBComplex: bool,
  isOutComplex: bool,
): void {
  let rr0 = f32x4.splat(0);
  let rr1 = rr0;
  let ii0 = rr0;
  let ii1 = rr0;
  let ri0 = rr0;
  let ri1 = rr0;
  let ir0 = rr0;
  let ir1 = rr0;
  for (let l = 0, a = aStart, b = bStart; l < inner; l++, a += aStep, b += bStep) {
    const ar0 = v128.load(a);
    const br0 = v128.load(b);
    const ai0 = isAComplex ? v128.load(a + aIm) : ar0;
    const bi0 = isBComplex ? v128.load(b + bIm) : br0;
    rr0 = mulAdd(ar0, br0, rr0);
    if (isAComplex && isBComplex) ii0 = mulAdd(ai0, bi0, ii0);
    if (isOutComplex && isBComplex) ri0 = mulAdd(ar0, bi0, ri0);
    if (isOutComplex && isAComplex) ir0 = mulAdd(ai0, br0, ir0);
    const ar1 = v128.load(a, 16);
    const br1 = v128.load(b, 16);
    const ai1 = isAComplex ? v128.load(a + aIm, 16) : ar1;
    const bi1 = isBComplex ? v128.load(b + bIm, 16) : br1;
    rr1 = mulAdd(ar1, br1, rr1);
    if (isAComplex && isBComplex) ii1 = mulAdd(ai1, bi1, ii1);
    if (isOutComplex && isBComplex) ri1 = mulAdd(ar1, bi1, ri1);
    if (isOutComplex && isAComplex) ir1 = mulAdd(ai1, br1, ir1);
  }
  const bothSigns = v128.xor(aSign, bSign);
  v128.store(out, f32x4.sub(rr0, v128.xor(ii0, bothSigns)));
  v128.store(out, f32x4.sub(rr1, v128.xor(ii1, bothSigns)), 16);
  if (isOutComplex) {
    v128.store(out + outIm, f32x4.add(v128.xor(ri0, bSign), v128.xor(ir0, aSign)));
    v128.store(out + outIm, f32x4.add(v128.xor(ri1, bSign), v128.xor(ir1, aSign)), 16);
  }
}

/**
 * out = a·b, or its real part. `a` is real only if `b` and `out` are, and a real `b` with a complex `a`
 * needs a complex `out`. `systems` is a multiple of 8. With `isLower`, only the lower triangle is written.
 */
export function multiply(
  aRe: usize,
  aIm: usize,
  aRow: usize,
  aColumn: usize,
  aConjugate: i32,
  bRe: usize,
  bIm: usize,
  bRow: usize,
  bColumn: usize,
  bConjugate: i32,
  outRe: usize,
  outIm: usize,
  outRow: usize,
  outColumn: usize,
  rows: i32,
  inner: i32,
  columns: i32,
  systems: i32,
  isLower: bool,
): void {
  const aSign = i32x4.splat(aConjugate << 31);
  const bSign = i32x4.splat(bConjugate << 31);
  const da = aIm - aRe;
  const db = bIm - bRe;
  const dOut = outIm - outRe;
  for (let i = 0; i < rows; i++)
    for (let j = 0, end = isLower ? i + 1 : columns; j < end; j++)
      for (let at = 0; at < systems << 2; at += 32) {
        const a = aRe + aRow * i + at;
        const b = bRe + bColumn * j + at;
        const out = outRe + outRow * i + outColumn * j + at;
        if (aIm === 0)
          productEntry(a, da, aColumn, aSign, b, db, bRow, bSign, inner, out, dOut, false, false, false);
        else if (bIm === 0)
          productEntry(a, da, aColumn, aSign, b, db, bRow, bSign, inner, out, dOut, true, false, true);
        else if (outIm === 0)
          productEntry(a, da, aColumn, aSign, b, db, bRow, bSign, inner, out, dOut, true, true, false);
        else productEntry(a, da, aColumn, aSign, b, db, bRow, bSign, inner, out, dOut, true, true, true);
      }
}

/** Σ |x|² over cells. */
function energy(x: usize, count: i32, isComplex: bool): v128 {
  let re = f32x4.splat(0);
  let im = re;
  for (let at = x, end = x + count * CELL; at < end; at += CELL) {
    re = mulAdd(v128.load(at), v128.load(at), re);
    if (isComplex) im = mulAdd(v128.load(at, 16), v128.load(at, 16), im);
  }
  return f32x4.add(re, im);
}

/** The cell `out` = gain·(first − Σ x·conj(y)) over cells. */
function subtractDot(
  firstRe: v128,
  firstIm: v128,
  x: usize,
  y: usize,
  count: i32,
  gain: v128,
  out: usize,
  isComplex: bool,
): void {
  let re = firstRe;
  let im = firstIm;
  for (let at = 0; at < count * CELL; at += CELL) {
    const xRe = v128.load(x + at);
    const yRe = v128.load(y + at);
    if (isComplex) {
      const xIm = v128.load(x + at, 16);
      const yIm = v128.load(y + at, 16);
      re = f32x4.sub(re, mulAdd(xRe, yRe, f32x4.mul(xIm, yIm)));
      im = f32x4.sub(im, f32x4.sub(f32x4.mul(xIm, yRe), f32x4.mul(xRe, yIm)));
    } else re = f32x4.sub(re, f32x4.mul(xRe, yRe));
  }
  v128.store(out, f32x4.mul(gain, re));
  if (isComplex) v128.store(out, f32x4.mul(gain, im), 16);
}

/**
 * For four systems: C + diag(loads) = L·L^H, with L below the workspace's diagonal, and U = L^−H on and
 * above it. A pivot is never below its load, as it cannot be in exact arithmetic.
 */
function factor(
  re: usize,
  im: usize,
  entry: usize,
  loads: usize,
  n: i32,
  work: usize,
  isComplex: bool,
): void {
  const zero = f32x4.splat(0);
  const row = n * CELL;
  for (let j = 0; j < n; j++) {
    const rowJ = work + j * row;
    const own = v128.load(re + entry * (j * n + j));
    const least = mulAdd(own, f32x4.splat(LEAST_LOAD), f32x4.splat(TINY));
    const load = f32x4.pmax(least, splatAt(loads, j));
    const pivot = f32x4.pmax(load, f32x4.sub(f32x4.add(own, load), energy(rowJ, j, isComplex)));
    const gain = f32x4.div(f32x4.splat(1), f32x4.sqrt(pivot));
    v128.store(rowJ + j * CELL, gain);
    v128.store(rowJ + j * CELL, zero, 16);
    for (let i = j + 1; i < n; i++) {
      const at = entry * (i * n + j);
      const rowI = work + i * row;
      const firstIm = isComplex ? v128.load(im + at) : zero;
      subtractDot(v128.load(re + at), firstIm, rowI, rowJ, j, gain, rowI + j * CELL, isComplex);
    }
    for (let i = 0; i < j; i++) {
      const rowI = work + i * row;
      subtractDot(zero, zero, rowI + i * CELL, rowJ + i * CELL, j - i, gain, rowI + j * CELL, isComplex);
    }
  }
}

/** P = U·U^H for four systems, over the matrices that `factor` read. */
function expand(work: usize, n: i32, re: usize, im: usize, entry: usize, isComplex: bool): void {
  const zero = f32x4.splat(0);
  const sum = work + n * n * CELL;
  for (let i = 0; i < n; i++)
    for (let j = 0; j <= i; j++) {
      const x = work + (i * n + i) * CELL;
      subtractDot(zero, zero, x, work + (j * n + i) * CELL, n - i, f32x4.splat(-1), sum, isComplex);
      v128.store(re + entry * (i * n + j), v128.load(sum));
      v128.store(re + entry * (j * n + i), v128.load(sum));
      if (isComplex) {
        v128.store(im + entry * (j * n + i), f32x4.neg(v128.load(sum, 16)));
        v128.store(im + entry * (i * n + j), v128.load(sum, 16));
      }
    }
}

function invertAll(
  re: usize,
  im: usize,
  loads: usize,
  n: i32,
  systems: i32,
  work: usize,
  diagonal: usize,
  isWhole: bool,
  isComplex: bool,
): void {
  const entry = (systems as usize) << 2;
  for (let at: usize = 0; at < entry; at += 16) {
    factor(re + at, im + at, entry, loads, n, work, isComplex);
    for (let i = 0; i < n; i++)
      v128.store(diagonal + entry * i + at, energy(work + (i * n + i) * CELL, n - i, isComplex));
    if (isWhole) expand(work, n, re + at, im + at, entry, isComplex);
  }
}

/**
 * The diagonal of P = (C + diag(loads))^−1 from the lower triangle of a dense Hermitian C ≥ 0. With
 * `isWhole`, P also replaces C. `systems` is a multiple of 4, and `work` holds 8·(n² + 1) values.
 */
export function invert(
  re: usize,
  im: usize,
  loads: usize,
  n: i32,
  systems: i32,
  work: usize,
  diagonal: usize,
  isWhole: bool,
): void {
  if (im === 0) invertAll(re, im, loads, n, systems, work, diagonal, isWhole, false);
  else invertAll(re, im, loads, n, systems, work, diagonal, isWhole, true);
}

/**
 * Scales `entries` consecutive complex entries so that their energy in each system is `target`.
 * Where they are all zero, or not finite, each becomes the same real number.
 */
export function normalise(re: usize, im: usize, entries: i32, systems: i32, target: f32): void {
  const entry = (systems as usize) << 2;
  const even = f32x4.splat(sqrt(target / (entries as f32)));
  for (let start: usize = 0; start < entry; start += 16) {
    const end = start + entry * entries;
    let sum = f32x4.splat(0);
    for (let at = start; at < end; at += entry)
      sum = mulAdd(
        v128.load(re + at),
        v128.load(re + at),
        mulAdd(v128.load(im + at), v128.load(im + at), sum),
      );
    const isSound = v128.and(f32x4.gt(sum, f32x4.splat(TINY)), f32x4.lt(sum, f32x4.splat(f32.MAX_VALUE)));
    const gain = f32x4.sqrt(f32x4.div(f32x4.splat(target), sum));
    for (let at = start; at < end; at += entry) {
      v128.store(re + at, v128.bitselect(f32x4.mul(gain, v128.load(re + at)), even, isSound));
      v128.store(im + at, v128.and(f32x4.mul(gain, v128.load(im + at)), isSound));
    }
  }
}
