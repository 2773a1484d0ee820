// Measures one error rate. The result depends on the reading alone, not on what else has been run.
import type { Estimate } from "../../schemes/estimate.js";
import { Job } from "../job.js";
import type { Point } from "../point.js";
import type { SweepPool } from "../pool.js";
import { ratesOf } from "../rates.js";
import { type RunOptions, runJobs } from "../run.js";
import { type Group, sumOfTallies, type Tally } from "../tally.js";
import { chunksOf } from "./chunks.js";
import { estimateOfRate } from "./draws.js";
import { keyOf, type Ledger } from "./ledger.js";
import type { Reading } from "./plan.js";

/** A rate is far below the floor if it has under a third of the errors due there, and these are enough. */
const FAR_BELOW = 1 / 3;
const ENOUGH_ERRORS = 100;

export interface Bench extends RunOptions {
  readonly pool: SweepPool;
  readonly ledger: Ledger;
}

export interface Measurement {
  readonly reading: Reading;
  readonly rate: Estimate;
  readonly errors: number;
  /** The bits or blocks that were compared. */
  readonly units: number;
  readonly trials: number;
}

/** The tally of each chunk; only those that the ledger lacks are run. */
async function talliesOf(bench: Bench, point: Point, trials: number): Promise<Tally[]> {
  const { pool, ledger, signal } = bench;
  const key = keyOf(point);
  const chunks = chunksOf(trials);
  const missing = chunks.filter(({ first }) => ledger.find(key, first) === undefined);
  const open = new Map(missing.map((chunk) => [chunk.first, new Job({ point, ...chunk })]));
  await runJobs(pool, [...open.values()], {
    signal,
    onProgress(progress) {
      for (const [first, job] of open) {
        if (!job.isDone) continue;
        ledger.add(key, first, job.tally);
        open.delete(first);
      }
      bench.onProgress?.(progress);
    },
  });
  return chunks.flatMap(({ first }) => ledger.find(key, first) ?? []);
}

function groupOf({ groups }: Tally, { point, iteration, layer }: Reading): Group {
  const group = groups.find((each) => each.iteration === iteration && each.layer === layer);
  if (group !== undefined) return group;
  throw new Error(`${point.scheme} counts no iteration ${iteration ?? "last"} of layer ${layer ?? "all"}`);
}

function measurementOf(reading: Reading, tallies: readonly Tally[]): Measurement {
  const { metric, point } = reading;
  const counted = metric === "ber" ? "bitErrors" : "blockErrors";
  const whole = tallies.reduce(sumOfTallies);
  const group = groupOf(whole, reading);
  const rates = ratesOf(group, whole);
  const rate = estimateOfRate({
    rate: rates[metric],
    low: rates[`${metric}Low`],
    high: rates[`${metric}High`],
    chunks: tallies.map((tally) => ({ trials: tally.trials, errors: groupOf(tally, reading)[counted].sum })),
    trialsWithErrors: group[counted].nonzero,
    identity: keyOf(point) + JSON.stringify(group[counted]),
  });
  const units = metric === "ber" ? rates.bits : rates.blocks;
  return { reading, rate, errors: rates[counted], units, trials: whole.trials };
}

function isSettled({ reading: { effort, floor }, rate, errors, units, trials }: Measurement): boolean {
  const isPrecise = Math.max(rate.high - rate.value, rate.value - rate.low) <= effort.precision * rate.value;
  const isFarBelow = floor * units >= ENOUGH_ERRORS && errors < FAR_BELOW * floor * units;
  return trials >= effort.maxTrials || isPrecise || isFarBelow || rate.high < floor;
}

/** Doubles the trials until the rate is precise, far below the floor, or out of budget. */
export async function measure(bench: Bench, reading: Reading): Promise<Measurement> {
  const { point, effort } = reading;
  for (let trials = effort.trials; ; trials = Math.min(2 * trials, effort.maxTrials)) {
    const measurement = measurementOf(reading, await talliesOf(bench, point, trials));
    if (isSettled(measurement)) return measurement;
  }
}
