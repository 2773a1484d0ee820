// All paths between two antennas as one complex filter, whose taps move in a straight line over a segment.
// A tap is one vector: re and im at the segment's start, then their change up to its end.
import { differenceOfProducts, highHalves, laneSum, lowHalves, mulAdd, sumOfProducts } from "./lib/lanes";

/** A tap with less than this share of the filter's energy is left out, as those of a whole delay are. */
const NEGLIGIBLE: f32 = 1e-9;

function pairs(early: f32, late: f32): v128 {
  return lowHalves(f32x4.splat(early), f32x4.splat(late));
}

/** Drops the negligible taps, and turns each one's end into its change. Returns how many are left. */
function compact(taps: usize, offsets: usize, count: i32): i32 {
  let energy = f32x4.splat(0);
  for (let k = 0; k < count; k++) {
    const tap = v128.load(taps + (k << 4));
    energy = mulAdd(tap, tap, energy);
  }
  const least = f32x4.splat(NEGLIGIBLE * laneSum(energy));
  let kept = 0;
  for (let k = 0; k < count; k++) {
    const tap = v128.load(taps + (k << 4));
    v128.store(taps + (kept << 4), f32x4.sub(tap, lowHalves(f32x4.splat(0), tap)));
    store<i32>(offsets + (kept << 2), load<i32>(offsets + (k << 2)));
    kept += v128.any_true(f32x4.gt(f32x4.mul(tap, tap), least)) as i32;
  }
  return kept;
}

/**
 * Lays out the taps of Σ_p g_p·pulse(t − delay_p − offset), for t = `early` and `late`, with each tap's
 * offset in bytes. Returns their number. `delays` (f64) must fall. `lines` (i32) points at each path's
 * gain and slope, each as re, im, which are read `earlyAlong` and `lateAlong` samples on.
 * Row r of `table` has `span` vectors (v, v, d, d): the pulse at r/phases + span/2 − 1 − k, and its change
 * up to the next row. The rows go on a little below 0 and above `phases`.
 */
export function lay(
  delays: usize,
  lines: usize,
  pathCount: i32,
  table: usize,
  span: i32,
  phases: i32,
  early: f64,
  late: f64,
  earlyAlong: i32,
  lateAlong: i32,
  taps: usize,
  offsets: usize,
): i32 {
  const along = pairs(earlyAlong as f32, lateAlong as f32);
  const rowBytes = span << 4;
  let count = 0;
  let nextOffset = i32.MIN_VALUE;
  for (let path = 0; path < pathCount; path++) {
    const delay = load<f64>(delays + (path << 3));
    const whole = floor<f64>(0.5 * (early + late) - delay);
    const firstOffset = (whole as i32) - (span >> 1) + 1;
    for (nextOffset = max(nextOffset, firstOffset); nextOffset < firstOffset + span; nextOffset++, count++) {
      v128.store(taps + (count << 4), f32x4.splat(0));
      store<i32>(offsets + (count << 2), nextOffset << 2);
    }
    const line = v128.load(load<u32>(lines + (path << 2)));
    const gain = mulAdd(along, highHalves(line, line), lowHalves(line, line));
    const rows = f32x4.mul(
      pairs((early - delay - whole) as f32, (late - delay - whole) as f32),
      f32x4.splat(phases as f32),
    );
    const wholeRows = f32x4.floor(rows);
    const weights = f32x4.sub(rows, wholeRows);
    const earlyRow = table + (f32x4.extract_lane(wholeRows, 0) as i32) * rowBytes;
    const lateRow = table + (f32x4.extract_lane(wholeRows, 2) as i32) * rowBytes;
    const to = taps + ((count - span) << 4);
    for (let at = 0; at < rowBytes; at += 16) {
      const a = v128.load(earlyRow + at);
      const b = v128.load(lateRow + at);
      const pulse = mulAdd(weights, highHalves(a, b), lowHalves(a, b));
      v128.store(to + at, mulAdd(gain, pulse, v128.load(to + at)));
    }
  }
  return compact(taps, offsets, count);
}

/** Eight outputs; more would spill registers. */
function eightOutputs(
  xRe: usize,
  xIm: usize,
  held: usize,
  offsets: usize,
  offsetsEnd: usize,
  outRe: usize,
  outIm: usize,
): void {
  let re0 = f32x4.splat(0);
  let re1 = re0;
  let im0 = re0;
  let im1 = re0;
  let tap = held;
  let entry = offsets;
  do {
    const offset = load<u32>(entry);
    const c = v128.load32_splat(tap);
    const d = v128.load32_splat(tap, 4);
    const a0 = v128.load(xRe + offset);
    const b0 = v128.load(xIm + offset);
    const a1 = v128.load(xRe + offset, 16);
    const b1 = v128.load(xIm + offset, 16);
    re0 = f32x4.add(re0, differenceOfProducts(a0, c, b0, d));
    im0 = f32x4.add(im0, sumOfProducts(a0, d, b0, c));
    re1 = f32x4.add(re1, differenceOfProducts(a1, c, b1, d));
    im1 = f32x4.add(im1, sumOfProducts(a1, d, b1, c));
    tap += 8;
    entry += 4;
  } while (entry < offsetsEnd);
  v128.store(outRe, re0);
  v128.store(outRe, re1, 16);
  v128.store(outIm, im0);
  v128.store(outIm, im1, 16);
}

/**
 * out[n − first] = Σ_k tap_k(n)·x[n + offset_k], for `count` values of n from `first`, in a segment of
 * `segment` samples. Each run of `hold` samples, a power of two, takes the taps of its middle, which it
 * keeps in `held`. Lanes run along n, so up to 7 elements after the last are read and spoilt.
 */
export function convolve(
  xRe: usize,
  xIm: usize,
  taps: usize,
  offsets: usize,
  tapCount: i32,
  held: usize,
  segment: i32,
  hold: i32,
  first: i32,
  outRe: usize,
  outIm: usize,
  count: i32,
): void {
  const offsetsEnd = offsets + (tapCount << 2);
  const perSample: f32 = 1 / (segment as f32);
  const end = first + count;
  for (let run = first & -hold; run < end; run += hold) {
    const progress = f32x4.splat(((run as f32) + 0.5 * ((hold - 1) as f32)) * perSample);
    for (let k = 0; k < tapCount; k += 2) {
      const a = v128.load(taps + (k << 4));
      const b = v128.load(taps + (k << 4), 16);
      v128.store(held + (k << 3), mulAdd(progress, highHalves(a, b), lowHalves(a, b)));
    }
    const runEnd = min(run + hold, end);
    for (let n = max(run, first); n < runEnd; n += 8) {
      const to = (n - first) << 2;
      eightOutputs(xRe + (n << 2), xIm + (n << 2), held, offsets, offsetsEnd, outRe + to, outIm + to);
    }
  }
}
