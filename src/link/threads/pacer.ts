/** What a radio's queue absorbs. Falling further behind the clock than this is an overrun. */
export const QUEUE_MS = 100;
/** The first calls run code that is not optimised yet; time lost to that is forgiven. */
export const WARM_UP_MS = 500;

export interface Overrun {
  readonly lateMs: number;
  /** The stage that worked the most since the chain was last on time, and its share of that time. */
  readonly stage: number;
  readonly load: number;
}

export interface PacerOptions {
  readonly stageCount: number;
  readonly busyMsOf: (stage: number) => number;
  readonly onOverrun: (overrun: Overrun) => void;
}

/** Holds the head of a chain to the clock. It drops no sample: after an overrun the clock starts anew. */
export class Pacer {
  private readonly options: PacerOptions;
  private readonly warmMs: number;
  private readonly busyWhenOnTimeMs: Float64Array;
  private onTimeMs: number;
  /** When the signal's first sample was due. */
  private originMs: number;

  constructor(startMs: number, options: PacerOptions) {
    this.options = options;
    this.originMs = startMs;
    this.onTimeMs = startMs;
    this.warmMs = startMs + WARM_UP_MS;
    this.busyWhenOnTimeMs = new Float64Array(options.stageCount);
  }

  /** How long the sample at `signalMs` must still wait. */
  waitMs(signalMs: number, nowMs: number): number {
    const lateMs = nowMs - this.originMs - signalMs;
    const isWarm = this.onTimeMs >= this.warmMs;
    if (lateMs > QUEUE_MS && isWarm) this.options.onOverrun(this.blame(lateMs, nowMs));
    else if (lateMs > 0 && isWarm) return 0;

    // While warming up, a delay that the next blocks can make good is left to them.
    if (lateMs > QUEUE_MS / 4) this.originMs += lateMs;
    this.onTimeMs = nowMs;
    for (let stage = 0; stage < this.busyWhenOnTimeMs.length; stage++)
      this.busyWhenOnTimeMs[stage] = this.options.busyMsOf(stage);
    return Math.max(0, -lateMs);
  }

  private blame(lateMs: number, nowMs: number): Overrun {
    const busyMs = this.busyWhenOnTimeMs.map((before, stage) => this.options.busyMsOf(stage) - before);
    const most = Math.max(...busyMs);
    return { lateMs, stage: busyMs.indexOf(most), load: Math.min(1, most / (nowMs - this.onTimeMs)) };
  }
}
