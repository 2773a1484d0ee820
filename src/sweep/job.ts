import type { Point } from "./point.js";
import { nextCheckAfter, precisionOf, relativeWidthOf, stopReasonOf, trialLimitOf } from "./stop.js";
import { EMPTY_TALLY, sumOfTallies, type Tally } from "./tally.js";
import type { Batch } from "./trials/batch.js";

const BATCH_SECONDS = 0.05;
const MAX_BATCH_GROWTH = 4;

/**
 * The work on one point's trials [first, end). Batches may be of any size and come back in any order:
 * they are added in order and never straddle a check of the stop rule, so the result is always the same.
 */
export class Job {
  /** Of an unbroken run of trials from `first`. */
  tally: Tally;
  readonly point: Point;
  private readonly first: number;
  private readonly end: number;
  private readonly early = new Map<number, Tally>();
  private next: number;
  private batchTrials = 1;

  constructor({ point, first, end }: Batch, tally = EMPTY_TALLY) {
    this.point = point;
    this.first = first;
    this.end = end;
    this.tally = tally;
    this.next = first + tally.trials;
  }

  get isDone(): boolean {
    return this.first + this.tally.trials >= this.end || stopReasonOf(this.point, this.tally) !== undefined;
  }

  get hasWork(): boolean {
    return this.next < this.end && !this.isDone;
  }

  /** An estimate. Until a point has errors it is taken to run to its limit. */
  get bitsLeft(): number {
    if (this.isDone) return 0;
    const { point, tally } = this;
    const forPrecision = Math.max(1, tally.trials) * (relativeWidthOf(tally) / precisionOf(point)) ** 2;
    const trials = Math.min(this.end - this.first, Math.max(forPrecision, nextCheckAfter(tally.trials)));
    return (trials - tally.trials) * (point.air?.trialFrames ?? 1) * point.frameBits;
  }

  takeBatch(): Batch {
    const { point, next: first } = this;
    const check = precisionOf(point) > 0 ? nextCheckAfter(first) : this.end;
    this.next = Math.min(first + this.batchTrials, check, this.end);
    return { point, first, end: this.next };
  }

  /** What lies past the point's end is dropped. */
  addBatch({ first }: Batch, tally: Tally, seconds: number): void {
    const fitting = Math.floor((tally.trials * BATCH_SECONDS) / seconds);
    this.batchTrials = Math.max(1, Math.min(fitting, MAX_BATCH_GROWTH * this.batchTrials));
    this.early.set(first, tally);
    while (!this.isDone) {
      const due = this.first + this.tally.trials;
      const following = this.early.get(due);
      if (following === undefined) return;
      this.early.delete(due);
      this.tally = sumOfTallies(this.tally, following);
    }
  }
}

export function wholeOf(point: Point): Batch {
  return { point, first: 0, end: trialLimitOf(point) };
}
