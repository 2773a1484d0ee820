// A sweep's trials in one thread. `node dist/bench/sweep.js` compares pools of one and two threads instead.
import { pathToFileURL } from "node:url";
import { DEFAULT_PROFILE, PROFILES } from "../src/frame/profiles.js";
import { SCHEMES } from "../src/schemes/registry.js";
import { type Point, pointOf, runPoints, SweepPool } from "../src/sweep/run.js";
import { EMPTY_TALLY, sumOfTallies, type Tally } from "../src/sweep/tally.js";
import type { Batch } from "../src/sweep/trials/batch.js";
import { IdealTrials } from "../src/sweep/trials/ideal.js";
import { runWaveformTrials } from "../src/sweep/trials/waveform.js";
import type { BenchCase, PreparedCase } from "./case.js";

const ENDLESS = { ebn0Db: 4, seed: 1, stop: { frames: 1e12 } };
const ROUNDS = 3;

function trialsOf(point: Point, runBatch: (batch: Batch) => Tally): PreparedCase {
  let total = EMPTY_TALLY;
  return {
    run(): number {
      const tally = runBatch({ point, first: total.trials, end: total.trials + 1 });
      total = sumOfTallies(total, tally);
      return tally.frames * point.frameBits;
    },
    // Clearly better than guessing.
    verify: () => total.groups[0].bitErrors.sum < 0.4 * total.frames * point.frameBits,
  };
}

const ideal = new IdealTrials();

export const cases: readonly BenchCase[] = [
  ...SCHEMES.map(({ name }) => ({
    name: `sweep, ideal, ${name}`,
    unit: "bit",
    prepare: () => trialsOf(pointOf({ ...ENDLESS, scheme: name }), (batch) => ideal.run(batch)),
  })),
  ...PROFILES.map(({ name }) => ({
    name: `sweep, waveform, ${name}`,
    isSlow: name !== DEFAULT_PROFILE,
    unit: "bit",
    prepare(): PreparedCase {
      const point = pointOf({ ...ENDLESS, level: "waveform", profile: name, ebn0Db: 10 });
      return trialsOf(point, (batch) => (point.air ? runWaveformTrials(batch, point.air) : EMPTY_TALLY));
    },
  })),
];

/** The pools take turns. The first round warms them up, and the best of the others counts. */
async function comparePools(): Promise<void> {
  const frames = 2000;
  const point = pointOf({ ...ENDLESS, scheme: "ci-dscdma", keys: { eq: "fde" }, stop: { frames } });
  const pools = [new SweepPool(1), new SweepPool(2)];
  const rates = pools.map(() => 0);
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, pool] of pools.entries()) {
      const startMs = performance.now();
      await runPoints(pool, [point]);
      const megachips = (frames * Number(point.parameters.packetChips)) / 1e6;
      if (round > 0) rates[index] = Math.max(rates[index], megachips / ((performance.now() - startMs) / 1e3));
    }
  }
  const [one, two] = rates.map((rate) => rate.toFixed(1));
  console.log(
    `ci-dscdma, eq=fde: ${one} Mchip/s on one thread, ${two} on two: ${(rates[1] / rates[0]).toFixed(2)} times`,
  );
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) await comparePools();
