// Viterbi decoding with traceback. The metrics and their layout are those of lib/trellis.ts.
import { forward, SIGN_BYTES, signedSum, storeDecisions, zipHigh16, zipLow16 } from "./lib/trellis";

/** A branch is worth at most 1024, so six steps neither make up for this nor take it out of range. */
const OUT_OF_REACH: i16 = -16384;

/** `survivor` for metrics that stay far from the ends of their range, where plain sums are faster. */
function better(straight: v128, crossing: v128, metric: v128): v128 {
  return i16x8.max_s(i16x8.add(straight, metric), i16x8.sub(crossing, metric));
}

/** `forward` with `decides` on 64 states, its four groups unrolled and their metrics in registers. */
function decideOn64(llrs: usize, signs: usize, steps: i32, decisions: usize, outputs: i32): void {
  const far = i16x8.splat(OUT_OF_REACH);
  let low0 = i16x8.replace_lane(far, 0, 0);
  let low1 = far;
  let low2 = far;
  let low3 = far;
  let high0 = far;
  let high1 = far;
  let high2 = far;
  let high3 = far;
  for (let t = 0; t < steps; t++) {
    if ((t & 7) === 0) {
      const offset = v128.shuffle<i16>(low0, low0, 0, 0, 0, 0, 0, 0, 0, 0);
      low0 = i16x8.sub(low0, offset);
      low1 = i16x8.sub(low1, offset);
      low2 = i16x8.sub(low2, offset);
      low3 = i16x8.sub(low3, offset);
      high0 = i16x8.sub(high0, offset);
      high1 = i16x8.sub(high1, offset);
      high2 = i16x8.sub(high2, offset);
      high3 = i16x8.sub(high3, offset);
    }
    const step = llrs + 2 * outputs * t;
    const out = decisions + 8 * t;
    const first = v128.load16_splat(step);
    const second = v128.load16_splat(step, 2);
    const third = outputs === 3 ? v128.load16_splat(step, 4) : first;
    const metric0 = signedSum(first, second, third, signs, outputs);
    const even0 = better(low0, high0, metric0);
    const odd0 = better(high0, low0, metric0);
    const metric1 = signedSum(first, second, third, signs + SIGN_BYTES, outputs);
    const even1 = better(low1, high1, metric1);
    const odd1 = better(high1, low1, metric1);
    storeDecisions(
      out,
      i16x8.gt_s(even0, i16x8.add(low0, metric0)),
      i16x8.gt_s(even1, i16x8.add(low1, metric1)),
    );
    storeDecisions(
      out + 4,
      i16x8.gt_s(odd0, i16x8.sub(low0, metric0)),
      i16x8.gt_s(odd1, i16x8.sub(low1, metric1)),
    );
    const metric2 = signedSum(first, second, third, signs + 2 * SIGN_BYTES, outputs);
    const even2 = better(low2, high2, metric2);
    const odd2 = better(high2, low2, metric2);
    const metric3 = signedSum(first, second, third, signs + 3 * SIGN_BYTES, outputs);
    const even3 = better(low3, high3, metric3);
    const odd3 = better(high3, low3, metric3);
    storeDecisions(
      out + 2,
      i16x8.gt_s(even2, i16x8.add(low2, metric2)),
      i16x8.gt_s(even3, i16x8.add(low3, metric3)),
    );
    storeDecisions(
      out + 6,
      i16x8.gt_s(odd2, i16x8.sub(low2, metric2)),
      i16x8.gt_s(odd3, i16x8.sub(low3, metric3)),
    );
    low0 = zipLow16(even0, odd0);
    low1 = zipHigh16(even0, odd0);
    low2 = zipLow16(even1, odd1);
    low3 = zipHigh16(even1, odd1);
    high0 = zipLow16(even2, odd2);
    high1 = zipHigh16(even2, odd2);
    high2 = zipLow16(even3, odd3);
    high3 = zipHigh16(even3, odd3);
  }
}

/**
 * A step's decisions are those of the even states, then those of the odd ones, so a state's place among
 * them is its number rotated right by one. `stateBits` is a constant where this is inlined.
 */
function traceBack(decisions: usize, steps: i32, stretchLog2: i32, bits: usize, stateBits: i32): void {
  const top = (stateBits - 1) as u64;
  let place: u64 = 0;
  for (let t = steps - 1; t >= 0; t--) {
    store<u8>(bits + (t >> stretchLog2), (place >> top) as u8);
    const word = load<u64>(decisions + (t << (stateBits - 3)));
    const kept = ((place >> 1) & ((1 << (top - 1)) - 1)) | ((place & 1) << top);
    place = kept | (rotr<u64>(rotl<u64>(word, top - 1), place) & (1 << (top - 1)));
  }
}

/**
 * The input of the best path from state 0 to state 0; bits[k] is that of step k·2^stretchLog2.
 * `rows` holds two rows, and `decisions` states/8 bytes a step.
 */
export function viterbi(
  llrs: usize,
  signs: usize,
  states: i32,
  outputs: i32,
  steps: i32,
  stretchLog2: i32,
  rows: usize,
  decisions: usize,
  bits: usize,
): void {
  if (states === 16 && outputs === 2) forward(llrs, signs, steps, rows, decisions, true, 1, 2);
  else if (states === 16) forward(llrs, signs, steps, rows, decisions, true, 1, 3);
  else if (outputs === 2) decideOn64(llrs, signs, steps, decisions, 2);
  else decideOn64(llrs, signs, steps, decisions, 3);

  if (states === 16) traceBack(decisions, steps, stretchLog2, bits, 4);
  else traceBack(decisions, steps, 0, bits, 6);
}
