// The filter of polyphase.ts for a step very close to ½, 1 or 2, where long runs of outputs share one row
// of the bank. Lanes then run along the output. Step 2 first parts the even samples from the odd ones, and
// step ½ is two streams of step 1, which are merged at the end.
import { loadAt, mulAdd, storeAt, storeWithin, zipHigh, zipLow } from "./lib/lanes";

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
 * `count` outputs of one row, twelve at a time (sixteen would spill registers), to the plane `out` and the
 * next. With `parts` 2 the even taps read from `x`, and the odd ones from `oddX`. Im lies `toIm` after re.
 */
function filterRun(
  x: usize,
  oddX: usize,
  toIm: usize,
  parts: i32,
  row: usize,
  taps: i32,
  out: usize,
  count: i32,
): void {
  const rowEnd = row + ((taps as usize) << 2);
  const tapBytes = (parts as usize) << 2;
  for (let at: usize = 0; at < (count as usize) << 2; at += 48) {
    let re0 = f32x4.splat(0);
    let re1 = re0;
    let re2 = re0;
    let im0 = re0;
    let im1 = re0;
    let im2 = re0;
    let parity = 0;
    do {
      let tap = row + (parity << 2);
      let re = select<usize>(oddX, x, parity) + at;
      let im = re + toIm;
      do {
        const c = v128.load32_splat(tap);
        re0 = mulAdd(c, v128.load(re), re0);
        re1 = mulAdd(c, v128.load(re, 16), re1);
        re2 = mulAdd(c, v128.load(re, 32), re2);
        im0 = mulAdd(c, v128.load(im), im0);
        im1 = mulAdd(c, v128.load(im, 16), im1);
        im2 = mulAdd(c, v128.load(im, 32), im2);
        tap += tapBytes;
        re += 4;
        im += 4;
      } while (tap < rowEnd);
    } while (++parity < parts);
    v128.store(out + at, re0);
    v128.store(out + at, re1, 16);
    v128.store(out + at, re2, 32);
    v128.store(out + at, im0, PLANE);
    v128.store(out + at, im1, PLANE + 16);
    v128.store(out + at, im2, PLANE + 32);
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
 * 512 taps. It reads up to 11 elements beyond those that it needs.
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
        filterRun(x, oddX, parts === 2 ? 2 * PLANE : im - re, parts, row, taps, out, run);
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
