// Runs points on a pool of threads:
//   const pool = new SweepPool();
//   const point = pointOf({ scheme: "ci-dscdma", keys: { L: 8 }, ebn0Db: 6, seed: 1, stop: { frames: 500 } });
//   const [result] = await runPoints(pool, [point], { onProgress, signal });
//   await pool.close();
import { setMaxListeners } from "node:events";
import { Job, wholeOf } from "./job.js";
import { type Point, pointOf } from "./point.js";
import { SweepPool } from "./pool.js";
import { type PointResult, resultOf } from "./result.js";

export type { Level, PointRequest, StopRule } from "./point.js";
export type { Rates } from "./rates.js";
export { type Point, type PointResult, pointOf, SweepPool };

export interface Progress {
  readonly pointsDone: number;
  readonly points: number;
  /** Too long rather than too short: a point that has not begun is taken to run to its limit. */
  readonly secondsLeft: number;
}

export interface RunOptions {
  /** Called after every batch, some twenty times a second a thread. What it throws ends the run. */
  readonly onProgress?: (progress: Progress) => void;
  /** Rejects the run with its reason. The pool stays usable. */
  readonly signal?: AbortSignal;
}

/** Works through the jobs in order, with all threads on the first that has work left. */
export async function runJobs(pool: SweepPool, jobs: readonly Job[], options: RunOptions): Promise<void> {
  const { onProgress, signal } = options;
  signal?.throwIfAborted();
  const failure = new AbortController();
  const passOnAbort = (): void => failure.abort(signal?.reason);
  signal?.addEventListener("abort", passOnAbort);
  setMaxListeners(pool.threads + 1, failure.signal);

  const open = new Set(jobs.filter((job) => !job.isDone));
  const waiting = [...open].reverse();
  let bitsLeft = waiting.reduce((sum, job) => sum + job.bitsLeft, 0);
  // The pace is measured from the first reply on, which leaves out the threads' start.
  let firstReplyMs: number | undefined;
  let bitsRun = 0;

  async function runBatch(job: Job): Promise<void> {
    const batch = job.takeBatch();
    const batchStartMs = performance.now();
    const tally = await pool.run(batch, failure.signal);
    const nowMs = performance.now();
    bitsLeft -= job.bitsLeft;
    job.addBatch(batch, tally, (nowMs - batchStartMs) / 1e3);
    bitsLeft += job.bitsLeft;
    bitsRun += tally.frames * job.point.frameBits;
    if (job.isDone) open.delete(job);
    const secondsRun = (nowMs - (firstReplyMs ?? batchStartMs)) / 1e3;
    const secondsLeft = (Math.max(0, bitsLeft) / bitsRun) * secondsRun;
    firstReplyMs ??= nowMs;
    onProgress?.({ pointsDone: jobs.length - open.size, points: jobs.length, secondsLeft });
  }

  async function keepThreadBusy(): Promise<void> {
    for (let job = waiting.at(-1); job !== undefined && !failure.signal.aborted; job = waiting.at(-1)) {
      if (job.hasWork) await runBatch(job).catch((error) => failure.abort(error));
      else waiting.pop();
    }
  }

  await Promise.all(Array.from({ length: pool.threads }, keepThreadBusy));
  signal?.removeEventListener("abort", passOnAbort);
  failure.signal.throwIfAborted();
}

/** The results are in the order of the points, and do not depend on the pool. */
export async function runPoints(
  pool: SweepPool,
  points: readonly Point[],
  options: RunOptions = {},
): Promise<PointResult[]> {
  const jobs = points.map((point) => new Job(wholeOf(point)));
  await runJobs(pool, jobs, options);
  return jobs.map(({ point, tally }) => resultOf(point, tally));
}
