// Runs a sweep as a command: signals, progress, saving and printing.
import type { Logger } from "pino";
import { SweepPool } from "../../sweep/pool.js";
import { type Progress, runJobs } from "../../sweep/run.js";
import { SlurmSweep } from "../../sweep/slurm.js";
import type { SweepFile } from "../../sweep/store.js";
import type { Sweep } from "../../sweep/sweep.js";
import { Printer } from "./printer.js";
import type { ProgressDisplay } from "./progress.js";

export interface Surroundings {
  readonly log: Logger;
  readonly display: ProgressDisplay;
  readonly json?: boolean;
  readonly threads?: number;
}

const SAVE_INTERVAL_MS = 1000;
/** A large file or a slow disk is written less often, so that it takes this share of the time at most. */
const SAVE_SHARE = 0.05;

function abortOnSignal(file: SweepFile | undefined): AbortController {
  const controller = new AbortController();
  const advice = file
    ? `the same command continues from ${file.name}`
    : "with --out a sweep can be continued";
  for (const signal of ["SIGINT", "SIGTERM"])
    process.on(signal, () => controller.abort(new Error(`interrupted; ${advice}`)));
  return controller;
}

export async function runHere(
  sweep: Sweep,
  file: SweepFile | undefined,
  around: Surroundings,
): Promise<void> {
  const { log, display, json, threads } = around;
  const pool = new SweepPool(threads);
  const printer = new Printer(sweep, json);
  const stop = abortOnSignal(file);
  const trialsBefore = sweep.trials;
  if (trialsBefore > 0) log.info({ trials: trialsBefore }, `continuing from ${file?.name}`);

  let saveDueMs = 0;
  const onProgress = (progress: Progress): void => {
    if (printer.hasNews) {
      display.clear();
      printer.printNews().catch((error) => stop.abort(error));
    }
    display.showPoints(progress);
    const startMs = performance.now();
    if (file === undefined || startMs < saveDueMs || sweep.trials === 0) return;
    file.write(sweep);
    saveDueMs = startMs + Math.max(SAVE_INTERVAL_MS, (performance.now() - startMs) / SAVE_SHARE);
  };
  try {
    await printer.printNews();
    await runJobs(pool, sweep.jobs, { onProgress, signal: stop.signal });
  } finally {
    display.clear();
    await pool.close();
    if (sweep.isDone || sweep.trials > trialsBefore) file?.write(sweep);
  }
  stop.signal.throwIfAborted();
}

export async function runOnSlurm(
  sweep: Sweep,
  file: SweepFile,
  around: Surroundings & { readonly shards: number; readonly sbatchFlags: readonly string[] },
): Promise<void> {
  const { display, json } = around;
  const { signal } = abortOnSignal(file);
  const onProgress = (shardsDone: number, shards: number): void =>
    display.show(`${shardsDone} of ${shards} shards done`, { shardsDone, shards });
  const plan = { ...sweep.state, tallies: undefined };
  const array = new SlurmSweep(plan, { ...around, folder: `${file.name}.shards`, signal, onProgress });
  const merged = await array
    .run()
    .catch((error) => Promise.reject(signal.aborted ? signal.reason : error))
    .finally(() => display.clear());
  file.write(merged);
  array.removeFiles();
  await new Printer(merged, json).printNews();
}
