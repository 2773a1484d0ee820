// The filter of polyphase.ts for a step very close to ½, 1 or 2, where long runs of outputs share one row
// of the bank. Lanes then run along the output. Step 2 first parts the even samples from the odd ones, and
// step ½ is two streams of step 1, which are merged at the end.
import { loadAt, mulAdd, storeAt, storeWithin, sumOfProducts, zipHigh, zipLow } from "./lib/lanes";

const ONE: f64 = 4294967296.0; // positions are fixed-point numbers with 32 bits of fraction
/** Outputs of one stream in one pass over the scratch, which is eight planes of 720 elements. */
const BLOCK = 384;
const PLANE: usize = 4 * 720;

/** Even elements to one plane, odd ones to the next. */
function part(x: usize, count: i32, planes: usize): void {
  for (let n = 0; n < count; n += 8) {
    const early = loadAt(x, n);
    const late = loadAt(x + 16, n);
    storeAt(planes, n >> 1, v128.shuffle<f32>(early, late, 0, 2, 4, 6));
    storeAt(planes + PLANE, n >> 1, v128.shuffle<f32>(early, late, 1, 3, 5, 7));
  }
}

function merge(even: usize, odd: usize, out: usize, count: i32): void {
  for (let n = 0; n < count; n += 8) {
    const a = loadAt(even, n >> 1);
    const b = loadAt(odd, n >> 1);
    storeWithin(out, n, count, zipLow(a, b));
    storeWithin(out, n + 4, count, zipHigh(a, b));
  }
}

/**
 * `count` outputs of one row and one rail, sixteen at a time (more would spill registers). With `parts` 2 the
 * even taps read from `x`, and the odd ones from `oddX`.
 */
function filterRun(x: usize, oddX: usize, parts: i32, row: usize, taps: i32, out: usize, count: i32): void {
  const partBytes = ((taps as usize) << 2) >> (parts - 1);
  const pairedBytes = partBytes & ~31;
  for (let at: usize = 0; at < (count as usize) << 2; at += 64) {
    let sum0 = f32x4.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    let parity = 0;
    do {
      const firstTap = row + (parity << 2);
      const first = select<usize>(oddX, x, parity) + at;
      // Loads limit this loop, and taps that lie four apart share most of theirs.
      let k: usize = 0;
      for (; k < pairedBytes; k = (k + 20) & ~16) {
        const near = v128.load32_splat(firstTap + k * parts);
        const far = v128.load32_splat(firstTap + (k + 16) * parts);
        const from = first + k;
        const x1 = v128.load(from, 16);
        const x2 = v128.load(from, 32);
        const x3 = v128.load(from, 48);
        sum0 = f32x4.add(sum0, sumOfProducts(near, v128.load(from), far, x1));
        sum1 = f32x4.add(sum1, sumOfProducts(near, x1, far, x2));
        sum2 = f32x4.add(sum2, sumOfProducts(near, x2, far, x3));
        sum3 = f32x4.add(sum3, sumOfProducts(near, x3, far, v128.load(from, 64)));
      }
      for (; k < partBytes; k += 4) {
        const tap = v128.load32_splat(firstTap + k * parts);
        const from = first + k;
        sum0 = mulAdd(tap, v128.load(from), sum0);
        sum1 = mulAdd(tap, v128.load(from, 16), sum1);
        sum2 = mulAdd(tap, v128.load(from, 32), sum2);
        sum3 = mulAdd(tap, v128.load(from, 48), sum3);
      }
    } while (++parity < parts);
    v128.store(out + at, sum0);
    v128.store(out + at, sum1, 16);
    v128.store(out + at, sum2, 32);
    v128.store(out + at, sum3, 48);
  }
}

/** How many outputs from `position` on keep its row, if each slips by `slip`. A row is `cell` wide. */
function runLength(position: i64, slip: i64, cell: i64, most: i32): i32 {
  if (slip === 0) return most;
  const into = position & (cell - 1);
  return min((slip > 0 ? cell - 1 - into : into) / abs(slip) + 1, most as i64) as i32;
}

/**
 * out[n] = Σ_k bank[row][k]·x[⌊p⌋ + k], with p = start + n·step and row = ⌊frac(p)·2^phaseBits⌋, for up to
 * 512 taps. It reads up to 15 elements beyond those that it needs.
 */
export function interpolate(
  xRe: usize,
  xIm: usize,
  bank: usize,
  taps: i32,
  phaseBits: i32,
  start: f64,
  step: f64,
  scratch: usize,
  outRe: usize,
  outIm: usize,
  count: i32,
): void {
  const streams = step < 0.75 ? 2 : 1;
  const parts = step < 1.5 ? 1 : 2;
  const stride = (step * ONE) as i64;
  const streamStride = stride * streams;
  const slip = streamStride - ((parts as i64) << 32);
  const cell = (1 as i64) << (32 - phaseBits);
  const results = scratch + 4 * PLANE;
  for (let done = 0; done < count; done += streams * BLOCK) {
    const length = min(count - done, streams * BLOCK);
    const blockStart = ((start * ONE) as i64) + stride * done;
    const firstSample = (blockStart >> 32) as i32;
    const re = xRe + (firstSample << 2);
    const im = xIm + (firstSample << 2);
    if (parts === 2) {
      const samples = (((blockStart + stride * (length - 1)) >> 32) as i32) + taps - firstSample;
      part(re, samples, scratch);
      part(im, samples, scratch + 2 * PLANE);
    }
    for (let stream = 0; stream < streams; stream++) {
      const outputs = (length - stream + streams - 1) >> (streams - 1);
      for (let n = 0; n < outputs; ) {
        const position = blockStart + stride * stream + streamStride * n;
        const run = runLength(position, slip, cell, outputs - n);
        const row = bank + (((position & 0xffffffff) >> (32 - phaseBits)) as i32) * taps * 4;
        const k = ((position >> 32) as i32) - firstSample;
        const x = parts === 2 ? scratch + (k & 1) * PLANE + ((k >> 1) << 2) : re + (k << 2);
        const oddX = scratch + (~k & 1) * PLANE + (((k + 1) >> 1) << 2);
        const out = results + 2 * stream * PLANE + (n << 2);
        if (parts === 2) {
          filterRun(x, oddX, 2, row, taps, out, run);
          filterRun(x + 2 * PLANE, oddX + 2 * PLANE, 2, row, taps, out + PLANE, run);
        } else {
          filterRun(x, x, 1, row, taps, out, run);
          filterRun(x + im - re, x, 1, row, taps, out + PLANE, run);
        }
        n += run;
      }
    }
    if (streams === 2) {
      merge(results, results + 2 * PLANE, outRe + (done << 2), length);
      merge(results + PLANE, results + 3 * PLANE, outIm + (done << 2), length);
    } else {
      memory.copy(outRe + (done << 2), results, length << 2);
      memory.copy(outIm + (done << 2), results + PLANE, length << 2);
    }
  }
}
