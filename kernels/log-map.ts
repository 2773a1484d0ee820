// The BCJR algorithm with exact sums, on four words side by side: every value is a vector of four f32.
// It runs either on probabilities, which is fast, or on their logarithms, which have no limit of range.
// Butterfly j leads from states j and j + S/2 to 2j and 2j + 1. A label is a step's output bits, output i
// at bit i; a butterfly's crossing branches carry the complement of its straight ones' label.
// `order` holds, for each label, how many butterflies end with it, then 16·j for each in that order.
// `inLogs` and `outputs` are constants where the helpers are inlined.
import { mulAdd } from "./lib/lanes";
import { clamp, exponential, naturalLog } from "./lib/math";

/** Every probability is kept above this, so that a product of two is still a normal f32. */
const FLOOR: f32 = 1e-18;
/** Sums of α·β are raised by this, so that they stay normal when a third probability joins them. */
const GAIN: f32 = 1e30;
const LARGEST_LLR: f32 = 1e30;
/** `scratch` holds each label's Σ α·β, then for every step each label's weight γ and each output's two. */
const SUM_BYTES: usize = 128;
const BIT_WEIGHTS: usize = 128;
const STEP_BYTES: usize = 224;

function impossible(inLogs: bool): v128 {
  return f32x4.splat(inLogs ? -1e36 : 0);
}

function certain(inLogs: bool): v128 {
  return f32x4.splat(inLogs ? 0 : 1);
}

function times(a: v128, b: v128, inLogs: bool): v128 {
  return inLogs ? f32x4.add(a, b) : f32x4.mul(a, b);
}

/** ln(e^a + e^b) = max(a, b) + ln(1 + e^−d), d = |a − b|; ln 2·(1 − d/10.7)⁸ is that term within 0.006. */
function plus(a: v128, b: v128, inLogs: bool): v128 {
  if (!inLogs) return f32x4.add(a, b);
  const distance = f32x4.abs(f32x4.sub(a, b));
  const root = f32x4.pmax(f32x4.splat(0), mulAdd(distance, f32x4.splat(-0.089274), f32x4.splat(0.955229)));
  const square = f32x4.mul(root, root);
  const fourth = f32x4.mul(square, square);
  return mulAdd(fourth, fourth, f32x4.pmax(a, b));
}

/** a·b + c·d, kept above the floor. */
function merge(a: v128, b: v128, c: v128, d: v128, floor: v128, inLogs: bool): v128 {
  const sum = plus(times(a, b, inLogs), times(c, d, inLogs), inLogs);
  return inLogs ? sum : f32x4.add(sum, floor);
}

/** A row's size, by which the next is divided: the sum of probabilities, or the largest logarithm. */
function sizeWith(size: v128, a: v128, b: v128, inLogs: bool): v128 {
  return inLogs ? f32x4.pmax(size, f32x4.pmax(a, b)) : f32x4.add(size, f32x4.add(a, b));
}

function inverse(size: v128, inLogs: bool): v128 {
  return inLogs ? f32x4.neg(size) : f32x4.div(f32x4.splat(1), size);
}

function pinToStateZero(row: usize, rowBytes: usize, inLogs: bool): void {
  for (let at: usize = 16; at < rowBytes; at += 16)
    v128.store(row + at, inLogs ? impossible(true) : f32x4.splat(FLOOR));
  v128.store(row, certain(inLogs));
}

/** The weight of a label from all outputs but `skipped`. */
function labelWeight(weights: usize, label: i32, skipped: i32, outputs: i32, inLogs: bool): v128 {
  let weight = certain(inLogs);
  for (let i = 0; i < outputs; i++)
    if (i !== skipped)
      weight = times(weight, v128.load(weights + 32 * i + 16 * ((label >> i) & 1), BIT_WEIGHTS), inLogs);
  return inLogs ? weight : f32x4.pmax(weight, f32x4.splat(FLOOR));
}

/** A bit that agrees with its LLR weighs 1, and one that does not e^−|llr|. */
function weighStep(llrs: usize, weights: usize, outputs: i32, inLogs: bool): void {
  for (let i = 0; i < outputs; i++) {
    const llr = v128.load(llrs + 16 * i);
    const cost = f32x4.neg(f32x4.abs(llr));
    const against = inLogs ? cost : exponential(f32x4.pmax(cost, f32x4.splat(-42)));
    const isOne = i32x4.shr_s(llr, 31);
    v128.store(weights + 32 * i, v128.bitselect(against, certain(inLogs), isOne), BIT_WEIGHTS);
    v128.store(weights + 32 * i + 16, v128.bitselect(certain(inLogs), against, isOne), BIT_WEIGHTS);
  }
  for (let label = 0; label < 1 << outputs; label++)
    v128.store(weights + 16 * label, labelWeight(weights, label, -1, outputs, inLogs));
}

function forward(
  llrs: usize,
  order: usize,
  rowBytes: usize,
  steps: i32,
  rows: usize,
  scratch: usize,
  outputs: i32,
  inLogs: bool,
): void {
  const lastLabel = (1 << outputs) - 1;
  const floor = f32x4.splat(FLOOR);
  pinToStateZero(rows, rowBytes, inLogs);
  let size = certain(inLogs);
  for (let t = 0; t < steps; t++) {
    const lows = rows + rowBytes * t;
    const highs = lows + (rowBytes >> 1);
    const next = lows + rowBytes;
    const scale = inverse(size, inLogs);
    size = impossible(inLogs);
    const weights = scratch + SUM_BYTES + STEP_BYTES * t;
    weighStep(llrs + 16 * outputs * t, weights, outputs, inLogs);
    let entry = order + (4 << outputs);
    for (let label = 0; label <= lastLabel; label++) {
      const straight = times(v128.load(weights + 16 * label), scale, inLogs);
      const crossing = times(v128.load(weights + 16 * (lastLabel - label)), scale, inLogs);
      for (const end = entry + 4 * load<i32>(order + 4 * label); entry < end; entry += 4) {
        const at = load<usize>(entry);
        const low = v128.load(lows + at);
        const high = v128.load(highs + at);
        const even = merge(low, straight, high, crossing, floor, inLogs);
        const odd = merge(low, crossing, high, straight, floor, inLogs);
        v128.store(next + 2 * at, even);
        v128.store(next + 2 * at, odd, 16);
        size = sizeWith(size, even, odd, inLogs);
      }
    }
  }
}

/** Adds to each of a step's LLRs what the rest of the word says about that bit. */
function addExtrinsic(
  llrs: usize,
  out: usize,
  scratch: usize,
  weights: usize,
  outputs: i32,
  inLogs: bool,
): void {
  for (let i = 0; i < outputs; i++) {
    let zero = inLogs ? impossible(true) : f32x4.splat(1e-6);
    let one = zero;
    for (let label = 0; label < 1 << outputs; label++) {
      const sum = v128.load(scratch + 16 * label);
      const term = times(sum, labelWeight(weights, label, i, outputs, inLogs), inLogs);
      if ((label >> i) & 1) one = plus(one, term, inLogs);
      else zero = plus(zero, term, inLogs);
    }
    const extrinsic = inLogs ? f32x4.sub(zero, one) : naturalLog(f32x4.div(zero, one));
    v128.store(out + 16 * i, f32x4.add(v128.load(llrs + 16 * i), extrinsic));
  }
}

/** β takes the two rows after those of α. Returns the least GAIN·Σ α·γ·β of any step. */
function backward(
  llrs: usize,
  order: usize,
  rowBytes: usize,
  steps: i32,
  rows: usize,
  scratch: usize,
  posteriors: usize,
  decisions: usize,
  outputs: i32,
  inLogs: bool,
): v128 {
  const lastLabel = (1 << outputs) - 1;
  const floor = f32x4.splat(FLOOR);
  const half = rowBytes >> 1;
  let later = rows + rowBytes * (steps + 1);
  let earlier = later + rowBytes;
  pinToStateZero(later, rowBytes, inLogs);
  let size = certain(inLogs);
  let least = f32x4.splat(GAIN);
  for (let t = steps - 1; t >= 0; t--) {
    const alphas = rows + rowBytes * t;
    const scale = inverse(size, inLogs);
    size = impossible(inLogs);
    let inputZero = size;
    let inputOne = size;
    const weights = scratch + SUM_BYTES + STEP_BYTES * t;
    for (let label = 0; label <= lastLabel; label++) v128.store(scratch + 16 * label, size);
    let entry = order + (4 << outputs);
    for (let label = 0; label <= lastLabel; label++) {
      const own = scratch + 16 * label;
      const other = scratch + 16 * (lastLabel - label);
      const ownWeight = v128.load(weights + 16 * label);
      const otherWeight = v128.load(weights + 16 * (lastLabel - label));
      const straight = times(ownWeight, scale, inLogs);
      const crossing = times(otherWeight, scale, inLogs);
      let lowToEven = impossible(inLogs);
      let lowToOdd = lowToEven;
      let highToEven = lowToEven;
      let highToOdd = lowToEven;
      for (const end = entry + 4 * load<i32>(order + 4 * label); entry < end; entry += 4) {
        const at = load<usize>(entry);
        const even = v128.load(later + 2 * at);
        const odd = v128.load(later + 2 * at, 16);
        const low = merge(even, straight, odd, crossing, floor, inLogs);
        const high = merge(even, crossing, odd, straight, floor, inLogs);
        v128.store(earlier + at, low);
        v128.store(earlier + half + at, high);
        size = sizeWith(size, low, high, inLogs);
        const alphaLow = v128.load(alphas + at);
        lowToEven = plus(lowToEven, times(alphaLow, even, inLogs), inLogs);
        lowToOdd = plus(lowToOdd, times(alphaLow, odd, inLogs), inLogs);
        const alphaHigh = v128.load(alphas + half + at);
        highToEven = plus(highToEven, times(alphaHigh, even, inLogs), inLogs);
        highToOdd = plus(highToOdd, times(alphaHigh, odd, inLogs), inLogs);
      }
      const gain = f32x4.splat(inLogs ? 0 : GAIN);
      lowToEven = times(lowToEven, gain, inLogs);
      lowToOdd = times(lowToOdd, gain, inLogs);
      highToEven = times(highToEven, gain, inLogs);
      highToOdd = times(highToOdd, gain, inLogs);
      v128.store(own, plus(v128.load(own), plus(lowToEven, highToOdd, inLogs), inLogs));
      v128.store(other, plus(v128.load(other), plus(lowToOdd, highToEven, inLogs), inLogs));
      const none = f32x4.splat(0);
      const zero = merge(lowToEven, ownWeight, highToEven, otherWeight, none, inLogs);
      const one = merge(highToOdd, ownWeight, lowToOdd, otherWeight, none, inLogs);
      inputZero = plus(inputZero, zero, inLogs);
      inputOne = plus(inputOne, one, inLogs);
    }
    addExtrinsic(llrs + 16 * outputs * t, posteriors + 16 * outputs * t, scratch, weights, outputs, inLogs);
    store<u8>(decisions + t, i32x4.bitmask(f32x4.gt(inputOne, inputZero)));
    least = f32x4.pmin(least, f32x4.add(inputZero, inputOne));
    const done = later;
    later = earlier;
    earlier = done;
  }
  return least;
}

/**
 * Decodes on probabilities. `rows` holds steps + 3 rows of `states` vectors, and `scratch` 8 + 14·steps.
 * Bit k of decisions[t] is word k's input at step t. Returns a bit for each word in which the floor
 * may have carried more than about 10⁻⁷ of a step's probability; such a word needs `decodeLogs`.
 */
export function decodeProbabilities(
  llrs: usize,
  order: usize,
  states: i32,
  outputs: i32,
  steps: i32,
  rows: usize,
  scratch: usize,
  posteriors: usize,
  decisions: usize,
): i32 {
  let least: v128;
  if (outputs === 2) {
    forward(llrs, order, 16 * states, steps, rows, scratch, 2, false);
    least = backward(llrs, order, 16 * states, steps, rows, scratch, posteriors, decisions, 2, false);
  } else {
    forward(llrs, order, 16 * states, steps, rows, scratch, 3, false);
    least = backward(llrs, order, 16 * states, steps, rows, scratch, posteriors, decisions, 3, false);
  }
  return i32x4.bitmask(f32x4.lt(least, f32x4.splat(1e7 * FLOOR * GAIN)));
}

/** As `decodeProbabilities`, on logarithms. */
export function decodeLogs(
  llrs: usize,
  order: usize,
  states: i32,
  outputs: i32,
  steps: i32,
  rows: usize,
  scratch: usize,
  posteriors: usize,
  decisions: usize,
): void {
  forward(llrs, order, 16 * states, steps, rows, scratch, outputs, true);
  backward(llrs, order, 16 * states, steps, rows, scratch, posteriors, decisions, outputs, true);
}

/** lane[4·places[n]] = llrs[n], limited to ±10³⁰, with zero for NaN. */
export function enterLane(llrs: usize, places: usize, lane: usize, count: i32): void {
  const limit = f32x4.splat(LARGEST_LLR);
  for (let n = 0; n < count; n++) {
    const llr = v128.load32_splat(llrs + 4 * n);
    const sane = clamp(v128.and(llr, f32x4.eq(llr, llr)), limit);
    v128.store32_lane(lane + 16 * load<i32>(places + 4 * n), sane, 0);
  }
}

/** out[n] = lane[4·places[n]] */
export function leaveLane(lane: usize, places: usize, out: usize, count: i32): void {
  for (let n = 0; n < count; n++) store<f32>(out + 4 * n, load<f32>(lane + 16 * load<i32>(places + 4 * n)));
}

/** bits[t] = bit `lane` of decisions[t]. Writes up to a whole vector. */
export function laneBits(decisions: usize, lane: i32, bits: usize, count: i32): void {
  for (let t = 0; t < count; t += 16)
    v128.store(bits + t, v128.and(i16x8.shr_u(v128.load(decisions + t), lane), i8x16.splat(1)));
}
