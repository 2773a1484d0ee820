import { describe, expect, test } from "vitest";
import { Random } from "../../src/dsp/random.js";
import { addCount, intervalOf, noMoments } from "../../src/sweep/interval.js";
import { DEFAULT_PRECISION } from "../../src/sweep/point.js";
import { nextCheckAfter } from "../../src/sweep/stop.js";

const BITS = 1000;
const RUNS = 1000;
/** 95 %, less three standard errors of a share of RUNS. */
const LOWEST_COVERAGE = 0.93;

function poisson(random: Random, mean: number) {
  if (mean > 50) return Math.round(mean + Math.sqrt(mean) * random.gaussian());
  let count = 0;
  for (let p = random.uniform(); p > Math.exp(-mean); p *= random.uniform()) count++;
  return count;
}

/** Noncoherent detection, BER exp(−γ)/2, with γ summed over branches in block Rayleigh fading. */
function fading(snr: number, branches = 1) {
  const draw = (r: Random) => {
    let mean = BITS / 2;
    for (let branch = 0; branch < branches; branch++) mean *= r.uniform() ** snr;
    return poisson(r, mean);
  };
  return { ber: 0.5 / (1 + snr) ** branches, draw };
}

/** A trial's errors, and their true rate. */
const MODELS = {
  "rare single errors": { ber: 2e-5, draw: (r: Random) => poisson(r, 0.02) },
  "many single errors": { ber: 0.02, draw: (r: Random) => poisson(r, 20) },
  "decoder bursts": {
    ber: (0.05 * 20.5) / BITS,
    draw: (r: Random) => (r.uniform() < 0.05 ? Math.ceil(-20 * Math.log(1 - r.uniform())) : 0),
  },
  "lost packets": { ber: 0.005, draw: (r: Random) => (r.uniform() < 0.01 ? BITS / 2 : 0) },
  "fading at 10 dB": fading(10),
  "fading at 20 dB": fading(100),
  "fading at 30 dB": fading(1000),
  "two fading branches": fading(20, 2),
  "four fading branches": fading(3, 4),
};

function intervalAfter(counts: number[], units = BITS, worstShare = 0.5) {
  const moments = noMoments();
  for (const count of counts) addCount(moments, count);
  return intervalOf(moments, { trials: counts.length, units: counts.length * units, worstShare });
}

function coverageOf(truth: number, intervalOfRun: () => number[], runs = RUNS) {
  return (
    Array.from({ length: runs }, intervalOfRun).filter(([low, high]) => low <= truth && truth <= high)
      .length / runs
  );
}

describe.each(Object.entries(MODELS))("%s", (_, { ber, draw }) => {
  test.each([1, 2, 5, 20, 100, 1000])("the interval of %i trials covers the true rate", (trials) => {
    const random = new Random(trials);
    const run = () => intervalAfter(Array.from({ length: trials }, () => draw(random)));
    expect(coverageOf(ber, run)).toBeGreaterThan(LOWEST_COVERAGE);
  });
});

test.each(["many single errors", "decoder bursts", "fading at 10 dB"] as const)(
  "stopping at a precision keeps the coverage of %s",
  (name) => {
    const { ber, draw } = MODELS[name];
    const random = new Random(1);
    const run = () => {
      const moments = noMoments();
      for (let trials = 0; ; ) {
        for (const check = nextCheckAfter(trials); trials < check; trials++) addCount(moments, draw(random));
        const [low, high] = intervalOf(moments, { trials, units: trials * BITS, worstShare: 0.5 });
        if (high <= ((1 + DEFAULT_PRECISION) * moments.sum) / (trials * BITS)) return [low, high];
      }
    };
    expect(coverageOf(ber, run)).toBeGreaterThan(LOWEST_COVERAGE);
  },
);

test.each([0.002, 0.05, 0.5, 0.9, 0.98])("a frame error rate of %f is covered", (rate) => {
  const random = new Random(1);
  for (const length of [10, 100, 500]) {
    const run = () =>
      intervalAfter(
        Array.from({ length }, () => Number(random.uniform() < rate)),
        1,
        1,
      );
    expect(coverageOf(rate, run)).toBeGreaterThan(LOWEST_COVERAGE);
  }
});

test("with many errors it is the normal interval, and no wider", () => {
  const random = new Random(1);
  const [low, high] = intervalAfter(Array.from({ length: 10_000 }, () => poisson(random, 20)));
  const normalWidth = (2 * 1.96 * Math.sqrt(20 / 10_000)) / BITS;
  expect((high - low) / normalWidth).toBeGreaterThan(0.97);
  expect((high - low) / normalWidth).toBeLessThan(1.08);
});

test("without errors the bound allows for trials that are lost whole", () => {
  const [low, high] = intervalAfter(Array(1000).fill(0));
  expect(low).toBe(0);
  expect(high / (0.5 * (1 - 0.025 ** (1 / 1000)))).toBeCloseTo(1, 2);
});
