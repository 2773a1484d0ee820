// Viterbi and max-log BCJR recursions on 16 or 64 states, eight 16-bit states to a vector.
// The newest bit is a state's lowest, so butterfly j leads from states j and j + S/2 to 2j and
// 2j + 1. Its straight branches have the metric γ = Σ_i llr_i·sign_i[j], its crossing ones −γ.
// `signs` holds three vectors of ±1 for each group of eight butterflies. A row is one step's
// metrics. Every eighth step subtracts the metric of state 0 from all.
// `groups` and `outputs` are constants where the helpers are inlined; with one group the metrics
// stay in registers.
import { highHalves, zipHigh, zipLow } from "./lib/lanes";

const SIGN_BYTES: usize = 48;
const IMPOSSIBLE: i16 = -32768;
/** A branch is worth at most 1024, so six steps neither make up for this nor take it out of range. */
const OUT_OF_REACH: i16 = -16384;

function zipLow16(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

function zipHigh16(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

function signedSum(first: v128, second: v128, third: v128, signs: usize, outputs: i32): v128 {
  const two = i16x8.add(i16x8.mul(first, v128.load(signs)), i16x8.mul(second, v128.load(signs, 16)));
  return outputs === 2 ? two : i16x8.add(two, i16x8.mul(third, v128.load(signs, 32)));
}

function branchMetric(llrs: usize, signs: usize, outputs: i32): v128 {
  const first = v128.load16_splat(llrs);
  const third = outputs === 3 ? v128.load16_splat(llrs, 4) : first;
  return signedSum(first, v128.load16_splat(llrs, 2), third, signs, outputs);
}

/** A row in which only state 0 is possible. */
function pinToStateZero(row: usize, groups: usize, metric: i16, others: i16 = IMPOSSIBLE): void {
  for (let at: usize = 0; at < 32 * groups; at += 16) v128.store(row + at, i16x8.splat(others));
  store<i16>(row, metric);
}

/** The better way into a state: straight from one predecessor, or crossing from the other. */
function survivor(straight: v128, crossing: v128, metric: v128): v128 {
  return i16x8.max_s(i16x8.add_sat_s(straight, metric), i16x8.sub_sat_s(crossing, metric));
}

/** All ones for each even new state that is best reached from `high`. */
function evenDecisions(low: v128, high: v128, metric: v128): v128 {
  return i16x8.gt_s(survivor(low, high, metric), i16x8.add_sat_s(low, metric));
}

function oddDecisions(low: v128, high: v128, metric: v128): v128 {
  return i16x8.gt_s(survivor(high, low, metric), i16x8.sub_sat_s(low, metric));
}

function storeDecisions(out: usize, first: v128, second: v128): void {
  store<u16>(out, i8x16.bitmask(i8x16.narrow_i16x8_s(first, second)));
}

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

/** Keeps every row or, with `decides` and one group, two rows and a bit a state that tells its predecessor. */
function forward(
  llrs: usize,
  signs: usize,
  steps: i32,
  rows: usize,
  decisions: usize,
  decides: bool,
  groups: usize,
  outputs: i32,
): void {
  pinToStateZero(rows, groups, 0);
  let low = v128.load(rows);
  let high = v128.load(rows, 16);
  let row = rows;
  let next = rows + 32 * groups;
  for (let t = 0; t < steps; t++) {
    for (let group: usize = 0; group < groups; group++) {
      if (groups > 1) {
        low = v128.load(row + 16 * group);
        high = v128.load(row + 16 * (groups + group));
      }
      if ((t & 7) === 0) {
        const offset =
          groups > 1 ? v128.load16_splat(row) : v128.shuffle<i16>(low, low, 0, 0, 0, 0, 0, 0, 0, 0);
        low = i16x8.sub_sat_s(low, offset);
        high = i16x8.sub_sat_s(high, offset);
      }
      const metric = branchMetric(llrs + 2 * outputs * t, signs + SIGN_BYTES * group, outputs);
      const even = survivor(low, high, metric);
      const odd = survivor(high, low, metric);
      if (decides)
        storeDecisions(decisions + 2 * t, evenDecisions(low, high, metric), oddDecisions(low, high, metric));
      low = zipLow16(even, odd);
      high = zipHigh16(even, odd);
      v128.store(next + 32 * group, low);
      v128.store(next + 32 * group, high, 16);
    }
    const done = row;
    row = next;
    next = decides ? done : next + 32 * groups;
  }
}

/** Four lanes of a and four of b in turn, which between them hold each one's largest. */
function foldPair(a: v128, b: v128): v128 {
  return i16x8.max_s(zipLow16(a, b), zipHigh16(a, b));
}

/** From two folded pairs for bit 0 and bit 1: the two differences of maxima, in the first lanes. */
function differences(zeros: v128, ones: v128): v128 {
  const halves = i16x8.max_s(zipLow(zeros, ones), zipHigh(zeros, ones));
  const best = i16x8.max_s(halves, highHalves(halves, halves));
  return i16x8.sub_sat_s(best, i64x2.shr_u(best, 32));
}

/** What turns `straight` into `crossing` and back, by xor, in the butterflies whose sign is −1. */
function swapMask(straight: v128, crossing: v128, signs: usize): v128 {
  return v128.and(v128.xor(straight, crossing), i16x8.shr_s(v128.load(signs), 15));
}

function largest(soFar: v128, value: v128, groups: usize): v128 {
  return groups > 1 ? i16x8.max_s(soFar, value) : value;
}

/**
 * β starts from minus the final α and repeats α's offsets, so α + γ + β is exactly 0 along the
 * best path and negative elsewhere. Its two rows lie after those of α.
 */
function backward(
  llrs: usize,
  signs: usize,
  steps: i32,
  stretchLog2: i32,
  rows: usize,
  doubled: usize,
  bits: usize,
  groups: usize,
  outputs: i32,
): void {
  let alphas = rows + 32 * groups * steps;
  let later = alphas + 32 * groups;
  let earlier = later + 32 * groups;
  pinToStateZero(later, groups, -load<i16>(alphas));
  let low = v128.load(later);
  let high = v128.load(later, 16);
  const none = i16x8.splat(IMPOSSIBLE);
  for (let t = steps - 1; t >= 0; t--) {
    alphas -= 32 * groups;
    let inputZero = none;
    let zeros0 = none;
    let zeros1 = none;
    let zeros2 = none;
    let ones0 = none;
    let ones1 = none;
    let ones2 = none;
    for (let group: usize = 0; group < groups; group++) {
      if (groups > 1) {
        low = v128.load(later + 32 * group);
        high = v128.load(later + 32 * group, 16);
      }
      let even = v128.shuffle<i16>(low, high, 0, 2, 4, 6, 8, 10, 12, 14);
      let odd = v128.shuffle<i16>(low, high, 1, 3, 5, 7, 9, 11, 13, 15);
      if ((t & 7) === 0) {
        even = i16x8.sub_sat_s(even, v128.load16_splat(alphas));
        odd = i16x8.sub_sat_s(odd, v128.load16_splat(alphas));
      }
      const groupSigns = signs + SIGN_BYTES * group;
      const metric = branchMetric(llrs + 2 * outputs * t, groupSigns, outputs);
      const lowToEven = i16x8.add_sat_s(even, metric);
      const lowToOdd = i16x8.sub_sat_s(odd, metric);
      const highToEven = i16x8.sub_sat_s(even, metric);
      const highToOdd = i16x8.add_sat_s(odd, metric);
      low = i16x8.max_s(lowToEven, lowToOdd);
      high = i16x8.max_s(highToEven, highToOdd);
      if (groups > 1) {
        v128.store(earlier + 16 * group, low);
        v128.store(earlier + 16 * (groups + group), high);
      }

      const alphaLow = v128.load(alphas + 16 * group);
      const alphaHigh = v128.load(alphas + 16 * (groups + group));
      const straightZero = i16x8.add_sat_s(alphaLow, lowToEven);
      const crossingZero = i16x8.add_sat_s(alphaHigh, highToEven);
      const straight = i16x8.max_s(straightZero, i16x8.add_sat_s(alphaHigh, highToOdd));
      const crossing = i16x8.max_s(crossingZero, i16x8.add_sat_s(alphaLow, lowToOdd));
      inputZero = largest(inputZero, i16x8.max_s(straightZero, crossingZero), groups);
      const swap0 = swapMask(straight, crossing, groupSigns);
      zeros0 = largest(zeros0, v128.xor(straight, swap0), groups);
      ones0 = largest(ones0, v128.xor(crossing, swap0), groups);
      const swap1 = swapMask(straight, crossing, groupSigns + 16);
      zeros1 = largest(zeros1, v128.xor(straight, swap1), groups);
      ones1 = largest(ones1, v128.xor(crossing, swap1), groups);
      if (outputs === 3) {
        const swap2 = swapMask(straight, crossing, groupSigns + 32);
        zeros2 = largest(zeros2, v128.xor(straight, swap2), groups);
        ones2 = largest(ones2, v128.xor(crossing, swap2), groups);
      }
    }
    const out = doubled + 2 * outputs * t;
    v128.store32_lane(out, differences(foldPair(zeros0, zeros1), foldPair(ones0, ones1)), 0);
    if (outputs === 3)
      v128.store16_lane(out + 4, differences(foldPair(zeros2, zeros2), foldPair(ones2, ones2)), 0);
    store<u8>(bits + (t >> stretchLog2), i16x8.all_true(inputZero));
    const done = later;
    later = earlier;
    earlier = done;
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

/**
 * Writes twice the a-posteriori LLR of every coded bit to `doubled`, and the input decisions as
 * `viterbi` does. `rows` holds steps + 3 rows.
 */
export function bcjr(
  llrs: usize,
  signs: usize,
  states: i32,
  outputs: i32,
  steps: i32,
  stretchLog2: i32,
  rows: usize,
  doubled: usize,
  bits: usize,
): void {
  if (states === 16 && outputs === 2) {
    forward(llrs, signs, steps, rows, 0, false, 1, 2);
    backward(llrs, signs, steps, stretchLog2, rows, doubled, bits, 1, 2);
  } else if (states === 16) {
    forward(llrs, signs, steps, rows, 0, false, 1, 3);
    backward(llrs, signs, steps, stretchLog2, rows, doubled, bits, 1, 3);
  } else if (outputs === 2) {
    forward(llrs, signs, steps, rows, 0, false, 4, 2);
    backward(llrs, signs, steps, stretchLog2, rows, doubled, bits, 4, 2);
  } else {
    forward(llrs, signs, steps, rows, 0, false, 4, 3);
    backward(llrs, signs, steps, stretchLog2, rows, doubled, bits, 4, 3);
  }
}
