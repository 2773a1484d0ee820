const MAX_STAGES = 8;
const STOP_LEVEL = 0;
const REQUESTS = 1;
const WANTS_TRACES = 2;
const BELLS = 3;
const OVERRUNS = BELLS + MAX_STAGES;
const WORDS = OVERRUNS + MAX_STAGES;
const STOPPING = 1;
const GIVING_UP = 2;

const clockOffsetMs = Number(process.hrtime.bigint()) / 1e6 - performance.now();

/** A steady clock that reads the same in all threads. */
export function nowMs(): number {
  return clockOffsetMs + performance.now();
}

/** What the threads of a run share besides the rings: requests, wake-ups and each stage's load. */
export class Board {
  readonly buffer: SharedArrayBuffer;
  /** A stage's total while it waits, and that total minus the start time while it works: one write either way. */
  private readonly busy: Float64Array;
  private readonly words: Int32Array;

  constructor(buffer = new SharedArrayBuffer(8 * MAX_STAGES + 4 * WORDS)) {
    this.buffer = buffer;
    this.busy = new Float64Array(buffer, 0, MAX_STAGES);
    this.words = new Int32Array(buffer, this.busy.byteLength, WORDS);
  }

  get isStopping(): boolean {
    return Atomics.load(this.words, STOP_LEVEL) !== 0;
  }

  /** No stage may wait for a pipe any longer. */
  get isGivingUp(): boolean {
    return (Atomics.load(this.words, STOP_LEVEL) & GIVING_UP) !== 0;
  }

  /** Changes whenever the stages should read their messages and report. */
  get requests(): number {
    return Atomics.load(this.words, REQUESTS);
  }

  get wantsTraces(): boolean {
    return Atomics.load(this.words, WANTS_TRACES) === 1;
  }

  set wantsTraces(wanted: boolean) {
    Atomics.store(this.words, WANTS_TRACES, wanted ? 1 : 0);
  }

  stop(): void {
    Atomics.or(this.words, STOP_LEVEL, STOPPING);
    this.wakeAll();
  }

  giveUp(): void {
    Atomics.or(this.words, STOP_LEVEL, GIVING_UP);
  }

  request(): void {
    Atomics.add(this.words, REQUESTS, 1);
    this.wakeAll();
  }

  /** Read it before looking for work and pass it to `sleep`, and no wake-up can be missed. */
  bellOf(stage: number): number {
    return Atomics.load(this.words, BELLS + stage);
  }

  sleep(stage: number, bell: number, timeoutMs?: number): void {
    Atomics.wait(this.words, BELLS + stage, bell, timeoutMs);
  }

  wake(stage: number): void {
    Atomics.add(this.words, BELLS + stage, 1);
    Atomics.notify(this.words, BELLS + stage);
  }

  wakeAll(): void {
    for (let stage = 0; stage < MAX_STAGES; stage++) this.wake(stage);
  }

  beginWork(stage: number): void {
    this.busy[stage] -= nowMs();
  }

  endWork(stage: number): void {
    this.busy[stage] = this.busyMsOf(stage);
  }

  /** Includes the step in progress, so that a stage that is stuck shows as busy. */
  busyMsOf(stage: number): number {
    const value = this.busy[stage];
    return value < 0 ? value + nowMs() : value;
  }

  countOverrun(stage: number): void {
    Atomics.add(this.words, OVERRUNS + stage, 1);
  }

  overrunsOf(stage: number): number {
    return Atomics.load(this.words, OVERRUNS + stage);
  }
}
