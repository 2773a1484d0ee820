// Max-log BCJR on one constituent code of one turbo word, with the eight states as the 16-bit lanes
// of a vector. State s = 4·s1 + 2·s2 + s3. A branch has the metric ±input ± parity, twice its
// log-likelihood. Every fourth step subtracts the metric of state 0 from all.
import { highHalves, lowHalves, zipHigh, zipLow } from "./lib/lanes";

/** A step's row: α before it, then γ + β of the branches with input 0 and with input 1, by the state they leave. */
const ROW_BYTES: usize = 48;

// The shuffles are swizzles by constants, for which V8 keeps the pattern in a register.
function fromEvenStates(x: v128): v128 {
  return i8x16.swizzle(x, i8x16(0, 1, 4, 5, 8, 9, 12, 13, 0, 1, 4, 5, 8, 9, 12, 13));
}

function fromOddStates(x: v128): v128 {
  return i8x16.swizzle(x, i8x16(2, 3, 6, 7, 10, 11, 14, 15, 2, 3, 6, 7, 10, 11, 14, 15));
}

/** Input 0 leads to the states 0, 4, 5, 1, 2, 6, 7, 3. */
function afterZero(x: v128): v128 {
  return i8x16.swizzle(x, i8x16(0, 1, 8, 9, 10, 11, 2, 3, 4, 5, 12, 13, 14, 15, 6, 7));
}

function afterOne(x: v128): v128 {
  return i8x16.swizzle(x, i8x16(8, 9, 0, 1, 2, 3, 10, 11, 12, 13, 4, 5, 6, 7, 14, 15));
}

function normalised(x: v128): v128 {
  return i16x8.sub_sat_s(x, v128.shuffle<i16>(x, x, 0, 0, 0, 0, 0, 0, 0, 0));
}

/** Runs α up and β down in one loop, since each alone would wait on its own last result. */
export function recurse(inputs: usize, parities: usize, steps: i32, rows: usize): void {
  let alpha = i16x8(0, -32768, -32768, -32768, -32768, -32768, -32768, -32768);
  let beta = alpha;
  const last = (2 * (steps - 1)) as usize;
  let up: usize = 0;
  let upRow = rows;
  let downRow = rows + ROW_BYTES * (steps - 1);
  do {
    v128.store(upRow, alpha);
    // Of the branch that enters each state from an even one; that from the odd one has the opposite.
    const entering = i16x8.add(
      i16x8.mul(v128.load16_splat(inputs + up), i16x8(1, -1, 1, -1, -1, 1, -1, 1)),
      i16x8.mul(v128.load16_splat(parities + up), i16x8(1, 1, -1, -1, -1, -1, 1, 1)),
    );
    alpha = i16x8.max_s(
      i16x8.add_sat_s(fromEvenStates(alpha), entering),
      i16x8.sub_sat_s(fromOddStates(alpha), entering),
    );

    // Of the branch that leaves each state with input 0.
    const leaving = i16x8.add(
      v128.load16_splat(inputs + last - up),
      i16x8.mul(v128.load16_splat(parities + last - up), i16x8(1, 1, -1, -1, -1, -1, 1, 1)),
    );
    const zero = i16x8.add_sat_s(afterZero(beta), leaving);
    const one = i16x8.sub_sat_s(afterOne(beta), leaving);
    v128.store(downRow, zero, 16);
    v128.store(downRow, one, 32);
    beta = i16x8.max_s(zero, one);

    if ((up & 6) === 0) {
      alpha = normalised(alpha);
      beta = normalised(beta);
    }
    up += 2;
    upRow += ROW_BYTES;
    downRow -= ROW_BYTES;
  } while (up <= last);
}

/** Four pairs (input 0, input 1), which between them hold a step's best path with each input. */
function candidates(row: usize): v128 {
  const zero = i16x8.add_sat_s(v128.load(row), v128.load(row, 16));
  const one = i16x8.add_sat_s(v128.load(row), v128.load(row, 32));
  return i16x8.max_s(
    v128.shuffle<i16>(zero, one, 0, 8, 1, 9, 2, 10, 3, 11),
    v128.shuffle<i16>(zero, one, 4, 12, 5, 13, 6, 14, 7, 15),
  );
}

function twoSteps(row: usize): v128 {
  const first = candidates(row);
  const second = candidates(row + ROW_BYTES);
  return i16x8.max_s(zipLow(first, second), zipHigh(first, second));
}

/** The a-posteriori LLRs of four steps, in 32-bit lanes. */
function fourSteps(row: usize): v128 {
  const early = twoSteps(row);
  const late = twoSteps(row + 2 * ROW_BYTES);
  const best = i16x8.max_s(lowHalves(early, late), highHalves(early, late));
  return i32x4.shr_s(i32x4.dot_i16x8_s(best, i16x8(1, -1, 1, -1, 1, -1, 1, -1)), 1);
}

/**
 * Writes each step's a-posteriori LLR, and what the other decoder takes as its input: the channel's
 * LLR plus the extrinsic one, limited to ±limit. Reads and writes up to a whole vector of steps.
 */
export function conclude(
  rows: usize,
  inputs: usize,
  channel: usize,
  limit: i32,
  posteriors: usize,
  handed: usize,
  count: i32,
): void {
  const most = i16x8.splat(limit as i16);
  const least = i16x8.neg(most);
  let row = rows;
  let at: usize = 0;
  do {
    const posterior = i16x8.narrow_i32x4_s(fourSteps(row), fourSteps(row + 4 * ROW_BYTES));
    const extrinsic = i16x8.sub_sat_s(posterior, v128.load(inputs + at));
    v128.store(posteriors + at, posterior);
    v128.store(
      handed + at,
      i16x8.add(v128.load(channel + at), i16x8.min_s(i16x8.max_s(extrinsic, least), most)),
    );
    row += 8 * ROW_BYTES;
    at += 16;
  } while (at < (count as usize) << 1);
}

/** bits[order[n]] = whether posteriors[n] < 0 */
export function decide(posteriors: usize, order: usize, bits: usize, count: i32): void {
  for (let n = 0; n < count; n++)
    store<u8>(bits + load<u32>(order + (n << 2)), load<i16>(posteriors + (n << 1)) < 0);
}
