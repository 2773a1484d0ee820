// Runs experiments one after another, and saves each as soon as it is finished.
import { join } from "node:path";
import type { SweepPool } from "../pool.js";
import type { Entry } from "./catalogue.js";
import { LEDGER_FILE, prepareFolder, saveOutcome } from "./folder.js";
import { buildFingerprint, keyOf, Ledger } from "./ledger.js";
import { type Bench, type Measurement, measure } from "./measure.js";
import { type Outcome, outcomeOf, type RunCurve } from "./outcome.js";
import { type Mode, type PlannedCurve, planOf, type Reading } from "./plan.js";

export interface ReproduceProgress {
  readonly experiment: string;
  readonly pointsDone: number;
  readonly points: number;
  /** From the mean time of the points that were simulated so far; undefined before the first. */
  readonly secondsLeft?: number;
}

export interface ReproduceOptions extends Mode {
  readonly folder: string;
  readonly pool: SweepPool;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: ReproduceProgress) => void;
  /** The folder's counts were another build's, and are run again. */
  readonly onStale?: () => void;
}

/** `onDone` hears of every reading, also of those that the floor made needless. */
async function runCurve(
  bench: Bench,
  planned: PlannedCurve,
  onDone?: (reading: Reading) => void,
): Promise<RunCurve> {
  const measurements: Measurement[] = [];
  let hasEnded = false;
  for (const reading of planned.readings) {
    if (!hasEnded) {
      const measurement = await measure(bench, reading);
      measurements.push(measurement);
      hasEnded = planned.endsAtFloor && measurement.errors < reading.floor * measurement.units;
    }
    onDone?.(reading);
  }
  return { ...planned, measurements };
}

export async function* reproduce(
  entries: readonly Entry[],
  options: ReproduceOptions,
): AsyncGenerator<Outcome> {
  const { folder, pool, signal } = options;
  const plans = entries.map((entry) => planOf(entry, options));
  prepareFolder(folder, entries);
  const build = buildFingerprint();
  const ledger = new Ledger(join(folder, LEDGER_FILE), build);
  if (ledger.wasStale) options.onStale?.();

  const pending = new Set(plans.flat().flatMap(({ readings }) => readings.map(({ point }) => keyOf(point))));
  const points = pending.size;
  const startMs = performance.now();
  let pointsTimed = 0;
  let hasSimulated = false;
  let secondsLeft: number | undefined;
  const onDone = ({ point }: Reading): void => {
    if (pending.delete(keyOf(point)) && hasSimulated)
      secondsLeft = Math.ceil(((performance.now() - startMs) * pending.size) / (1e3 * ++pointsTimed));
    hasSimulated = false;
  };

  for (const [index, entry] of entries.entries()) {
    const experiment = entry.experiment.name;
    const onProgress = (): void => {
      hasSimulated = true;
      options.onProgress?.({ experiment, pointsDone: points - pending.size, points, secondsLeft });
    };
    const curves: RunCurve[] = [];
    for (const planned of plans[index])
      curves.push(await runCurve({ pool, ledger, signal, onProgress }, planned, onDone));
    const outcome = outcomeOf(entry, curves, options, build);
    saveOutcome(folder, outcome);
    yield outcome;
  }
}
