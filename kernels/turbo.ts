// One constituent code of the UMTS turbo code, with four words side by side in f32 lanes.
// State s = 4·s1 + 2·s2 + s3, and a branch's label is input + 2·parity. Butterfly j leads from states
// 2j and 2j + 1 to j and j + 4; its straight branches have label j and its crossing ones 3 − j.
// A row is the eight states' metrics at one step. `plan` is described in src/fec/turbo.ts.
// A bit costs 0 where it agrees with its LLR and |LLR| where not, and each row's best metric is
// taken off the next, so that huge LLRs leave the likely paths their precision.
import { loadAt, mulAdd, storeAt } from "./lib/lanes";
import { clamp } from "./lib/math";

const STEP_BYTES: usize = 12;
const ROW_BYTES: usize = 128;
const LARGEST_INPUT: f32 = 1e18;
const LARGEST_EXTRINSIC: f32 = 1e24;
const IMPOSSIBLE: f32 = -1e30;

/** ln(e^x + e^y) to within 0.0020, as the larger plus a polynomial in the gap; for max-log, the larger. */
function join(x: v128, y: v128, isLogMap: bool): v128 {
  const larger = f32x4.pmax(x, y);
  if (!isLogMap) return larger;
  const reach = f32x4.splat(7.7);
  const near = f32x4.sub(reach, f32x4.pmin(f32x4.sub(larger, f32x4.pmin(x, y)), reach));
  const square = f32x4.mul(near, near);
  return mulAdd(
    square,
    mulAdd(f32x4.mul(square, f32x4.splat(0.0000031589)), square, f32x4.splat(0.00062)),
    larger,
  );
}

function joinSums(a: v128, b: v128, c: v128, d: v128, isLogMap: bool): v128 {
  return join(f32x4.add(a, b), f32x4.add(c, d), isLogMap);
}

function metricOfZero(llr: v128): v128 {
  return f32x4.pmin(llr, f32x4.splat(0));
}

function metricOfOne(llr: v128): v128 {
  return f32x4.sub(metricOfZero(llr), llr);
}

/** The vector at `place`, or zeros where the plan has none. */
function loadPlace(base: usize, place: i32, width: i32): v128 {
  return place < 0 ? f32x4.splat(0) : loadAt(base, place * width);
}

function pinToStateZero(row: usize): void {
  for (let state = 0; state < 8; state++) storeAt(row, 4 * state, f32x4.splat(state === 0 ? 0 : IMPOSSIBLE));
}

/** Butterfly j, in either direction. Returns the larger of its two results. */
function butterfly(
  from: usize,
  to: usize,
  j: i32,
  straight: v128,
  crossing: v128,
  isForward: bool,
  isLogMap: bool,
): v128 {
  const x = loadAt(from, isForward ? 8 * j : 4 * j);
  const y = loadAt(from, isForward ? 8 * j + 4 : 4 * j + 16);
  const first = joinSums(x, straight, y, crossing, isLogMap);
  const second = joinSums(x, crossing, y, straight, isLogMap);
  storeAt(to, isForward ? 4 * j : 8 * j, first);
  storeAt(to, isForward ? 4 * j + 16 : 8 * j + 4, second);
  return f32x4.pmax(first, second);
}

/** One step of α or β, given the LLRs of its two bits and the best metric in `from`. Returns the best in `to`. */
function advance(
  from: usize,
  to: usize,
  input: v128,
  parity: v128,
  best: v128,
  isForward: bool,
  isLogMap: bool,
): v128 {
  const label0 = f32x4.sub(f32x4.add(metricOfZero(input), metricOfZero(parity)), best);
  const label3 = f32x4.sub(f32x4.add(metricOfOne(input), metricOfOne(parity)), best);
  const outer = f32x4.pmax(
    butterfly(from, to, 0, label0, label3, isForward, isLogMap),
    butterfly(from, to, 3, label3, label0, isForward, isLogMap),
  );
  const label1 = f32x4.sub(f32x4.add(metricOfOne(input), metricOfZero(parity)), best);
  const label2 = f32x4.sub(f32x4.add(metricOfZero(input), metricOfOne(parity)), best);
  const inner = f32x4.pmax(
    butterfly(from, to, 1, label1, label2, isForward, isLogMap),
    butterfly(from, to, 2, label2, label1, isForward, isLogMap),
  );
  return f32x4.pmax(outer, inner);
}

/** α + β, joined over the four branches with label j. */
function throughLabel(alphas: usize, betas: usize, j: i32, isLogMap: bool): v128 {
  const k = 3 - j;
  return join(
    joinSums(
      loadAt(alphas, 8 * j),
      loadAt(betas, 4 * j),
      loadAt(alphas, 8 * j + 4),
      loadAt(betas, 4 * j + 16),
      isLogMap,
    ),
    joinSums(
      loadAt(alphas, 8 * k),
      loadAt(betas, 4 * k + 16),
      loadAt(alphas, 8 * k + 4),
      loadAt(betas, 4 * k),
      isLogMap,
    ),
    isLogMap,
  );
}

/** One bit's extrinsic LLR, from the paths through each (this bit, other bit) and the other's LLR. */
function extrinsicOf(m00: v128, m01: v128, m10: v128, m11: v128, other: v128, isLogMap: bool): v128 {
  const zero = metricOfZero(other);
  const one = metricOfOne(other);
  const llr = f32x4.sub(joinSums(m00, zero, m01, one, isLogMap), joinSums(m10, zero, m11, one, isLogMap));
  return clamp(llr, f32x4.splat(LARGEST_EXTRINSIC));
}

function forward(
  llrs: usize,
  width: i32,
  plan: usize,
  steps: i32,
  priors: usize,
  rows: usize,
  isLogMap: bool,
): void {
  pinToStateZero(rows);
  let best = f32x4.splat(0);
  let row = rows;
  let step = plan;
  do {
    const input = f32x4.add(loadAt(llrs, load<i32>(step) * width), loadPlace(priors, load<i32>(step, 8), 4));
    best = advance(
      row,
      row + ROW_BYTES,
      input,
      loadPlace(llrs, load<i32>(step, 4), width),
      best,
      true,
      isLogMap,
    );
    row += ROW_BYTES;
    step += STEP_BYTES;
  } while (step < plan + STEP_BYTES * steps);
}

/** The two rows of β lie after those of α. */
function backward(
  llrs: usize,
  width: i32,
  plan: usize,
  steps: i32,
  priors: usize,
  rows: usize,
  extrinsics: usize,
  isLogMap: bool,
): void {
  let alphas = rows + ROW_BYTES * steps;
  let betas = alphas + ROW_BYTES;
  const bothRows = 2 * betas + ROW_BYTES;
  pinToStateZero(betas);
  let best = f32x4.splat(0);
  let step = plan + STEP_BYTES * steps;
  do {
    step -= STEP_BYTES;
    alphas -= ROW_BYTES;
    const inputAt = load<i32>(step) * width;
    const parityPlace = load<i32>(step, 4);
    const bit = load<i32>(step, 8);
    const prior = loadPlace(priors, bit, 4);
    const input = f32x4.add(loadAt(llrs, inputAt), prior);
    const parity = loadPlace(llrs, parityPlace, width);
    best = advance(betas, bothRows - betas, input, parity, best, false, isLogMap);

    const m0 = throughLabel(alphas, betas, 0, isLogMap);
    const m3 = throughLabel(alphas, betas, 3, isLogMap);
    const m1 = throughLabel(alphas, betas, 1, isLogMap);
    const m2 = throughLabel(alphas, betas, 2, isLogMap);
    const learnt = extrinsicOf(m0, m2, m1, m3, parity, isLogMap);
    storeAt(extrinsics, inputAt, f32x4.add(prior, learnt));
    if (bit >= 0) storeAt(priors, 4 * bit, learnt);
    if (parityPlace >= 0)
      storeAt(extrinsics, parityPlace * width, extrinsicOf(m0, m1, m2, m3, input, isLogMap));
    betas = bothRows - betas;
  } while (step > plan);
}

/**
 * BCJR from state 0 to state 0. Sent bit n lies at n·width in `llrs` and `extrinsics`. `priors` has a
 * vector for each message bit, which is replaced by what this code adds. `rows` holds steps + 3 rows.
 */
export function decode(
  llrs: usize,
  width: i32,
  plan: usize,
  steps: i32,
  isLogMap: bool,
  priors: usize,
  rows: usize,
  extrinsics: usize,
): void {
  if (isLogMap) {
    forward(llrs, width, plan, steps, priors, rows, true);
    backward(llrs, width, plan, steps, priors, rows, extrinsics, true);
  } else {
    forward(llrs, width, plan, steps, priors, rows, false);
    backward(llrs, width, plan, steps, priors, rows, extrinsics, false);
  }
}

/** Limits the LLRs in place; NaN becomes 0. `count` is a multiple of 4. */
export function limit(llrs: usize, count: i32): void {
  for (let n = 0; n < count; n += 4) {
    const llr = loadAt(llrs, n);
    storeAt(llrs, n, v128.and(clamp(llr, f32x4.splat(LARGEST_INPUT)), f32x4.eq(llr, llr)));
  }
}

/** bits[n] = whether llrs[n·stride] + extrinsics[n·stride] < 0 */
export function decide(llrs: usize, extrinsics: usize, stride: i32, bits: usize, count: i32): void {
  for (let n = 0, at: usize = 0; n < count; n++, at += 4 * stride)
    store<u8>(bits + n, load<f32>(llrs + at) + load<f32>(extrinsics + at) < 0);
}

/** a = u ⊕ s2 ⊕ s3 enters the register, and the parity is a ⊕ s1 ⊕ s3. A tail step's u makes a = 0. */
export function encode(bits: usize, plan: usize, steps: i32, coded: usize): void {
  let s1 = 0;
  let s2 = 0;
  let s3 = 0;
  for (let step = plan; step < plan + STEP_BYTES * steps; step += STEP_BYTES) {
    const parityPlace = load<i32>(step, 4);
    const bit = load<i32>(step, 8);
    const input = bit < 0 ? s2 ^ s3 : (load<u8>(bits + bit) as i32);
    const entering = input ^ s2 ^ s3;
    store<u8>(coded + load<i32>(step), input);
    if (parityPlace >= 0) store<u8>(coded + parityPlace, entering ^ s1 ^ s3);
    s3 = s2;
    s2 = s1;
    s1 = entering;
  }
}
