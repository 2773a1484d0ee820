// Max-log BCJR with coded-bit outputs. The metrics and their layout are those of lib/trellis.ts.
import { highHalves, zipHigh, zipLow } from "./lib/lanes";
import {
  branchMetric,
  forward,
  IMPOSSIBLE,
  pinToStateZero,
  SIGN_BYTES,
  zipHigh16,
  zipLow16,
} from "./lib/trellis";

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
