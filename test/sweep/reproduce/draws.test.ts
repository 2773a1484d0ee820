import { expect, test } from "vitest";
import { Random } from "../../../src/dsp/random.js";
import { ratio } from "../../../src/schemes/estimate.js";
import { addCount, intervalOf, noMoments } from "../../../src/sweep/interval.js";
import { chunksOf } from "../../../src/sweep/reproduce/chunks.js";
import { estimateOfRate } from "../../../src/sweep/reproduce/draws.js";

const TRIALS = 400;
const BITS = 5000;

test("round budgets fit the chunks exactly, and a smaller one is the start of a larger", () => {
  for (const trials of [1, 32, 400, 1500, 4000, 20_000]) expect(chunksOf(trials).at(-1).end).toBe(trials);
  expect(chunksOf(4000).slice(0, chunksOf(400).length)).toEqual(chunksOf(400));
});

function estimateOfCounts(counts: number[], identity: string) {
  const moments = noMoments();
  for (const count of counts) addCount(moments, count);
  const units = TRIALS * BITS;
  const [low, high] = intervalOf(moments, { trials: TRIALS, units, worstShare: 0.5 });
  const chunks = chunksOf(TRIALS).map(({ first, end }) => ({
    trials: end - first,
    errors: counts.slice(first, end).reduce((a, b) => a + b),
  }));
  const rate = moments.sum / units;
  return estimateOfRate({ rate, low, high, chunks, trialsWithErrors: moments.nonzero, identity });
}

test.each([
  ["the same fades", true, 0.05, 0.15],
  ["different fades", false, 0.25, 0.45],
])("the interval of a ratio of two rates on %s covers the truth", (_, isShared, narrowest, widest) => {
  const random = new Random(1);
  const fadesOf = () => Array.from({ length: TRIALS }, () => -Math.log(1 - random.uniform()));
  const countsOf = (fades, mean) => fades.map((fade) => Math.round(mean * fade * (0.5 + random.uniform())));
  const runs = 200;
  let covered = 0;
  let width = 0;
  for (let run = 0; run < runs; run++) {
    const fades = fadesOf();
    const twice = estimateOfCounts(countsOf(fades, 200), `a${run}`);
    const once = estimateOfCounts(countsOf(isShared ? fades : fadesOf(), 100), `b${run}`);
    const { low, high } = ratio(twice, once);
    covered += Number(low <= 2 && high >= 2) / runs;
    width += (high - low) / 2 / runs;
  }
  // Three standard errors below 95 %; the width bounds it from the other side.
  expect(covered).toBeGreaterThan(0.9);
  expect(width).toBeGreaterThan(narrowest);
  expect(width).toBeLessThan(widest);
});
