// The forward recursion of Viterbi and max-log BCJR on 16 or 64 states, eight 16-bit states to a vector.
// The newest bit is a state's lowest, so butterfly j leads from states j and j + S/2 to 2j and
// 2j + 1. Its straight branches have the metric γ = Σ_i llr_i·sign_i[j], its crossing ones −γ.
// `signs` holds three vectors of ±1 for each group of eight butterflies. A row is one step's
// metrics. Every eighth step subtracts the metric of state 0 from all.
// `groups` and `outputs` are constants where the helpers are inlined; with one group the metrics
// stay in registers.

export const SIGN_BYTES: usize = 48;
export const IMPOSSIBLE: i16 = -32768;

export function zipLow16(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

export function zipHigh16(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

export function signedSum(first: v128, second: v128, third: v128, signs: usize, outputs: i32): v128 {
  const two = i16x8.add(i16x8.mul(first, v128.load(signs)), i16x8.mul(second, v128.load(signs, 16)));
  return outputs === 2 ? two : i16x8.add(two, i16x8.mul(third, v128.load(signs, 32)));
}

export function branchMetric(llrs: usize, signs: usize, outputs: i32): v128 {
  const first = v128.load16_splat(llrs);
  const third = outputs === 3 ? v128.load16_splat(llrs, 4) : first;
  return signedSum(first, v128.load16_splat(llrs, 2), third, signs, outputs);
}

/** A row in which only state 0 is possible. */
export function pinToStateZero(row: usize, groups: usize, metric: i16, others: i16 = IMPOSSIBLE): void {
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

export function storeDecisions(out: usize, first: v128, second: v128): void {
  store<u16>(out, i8x16.bitmask(i8x16.narrow_i16x8_s(first, second)));
}

/** Keeps every row or, with `decides` and one group, two rows and a bit a state that tells its predecessor. */
export function forward(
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
