import { RADIO_EVENTS, type RadioEvent } from "./messages.js";
import type { PipeShape } from "./packets.js";

const DRAINED = RADIO_EVENTS.length;
const STOPPED = DRAINED + 1;
const FAILURE_BYTES = STOPPED + 1;
const WORDS = FAILURE_BYTES + 1;
const MAX_FAILURE_BYTES = 1024;

/** All that a thread needs to stream one way through an open radio. */
export interface RadioPort extends PipeShape {
  readonly status: SharedArrayBuffer;
}

/** What the main thread knows of a radio, for the threads that stream. */
export class RadioStatus {
  readonly buffer: SharedArrayBuffer;
  private readonly words: Int32Array;
  private readonly text: Buffer;

  constructor(buffer = new SharedArrayBuffer(4 * WORDS + MAX_FAILURE_BYTES)) {
    this.buffer = buffer;
    this.words = new Int32Array(buffer, 0, WORDS);
    this.text = Buffer.from(buffer, 4 * WORDS);
  }

  get isDrained(): boolean {
    return Atomics.load(this.words, DRAINED) === 1;
  }

  /** It has been told to stop, or has failed. */
  get isStopped(): boolean {
    return Atomics.load(this.words, STOPPED) === 1;
  }

  countOf(event: RadioEvent): number {
    return Atomics.load(this.words, RADIO_EVENTS.indexOf(event));
  }

  count(event: RadioEvent): void {
    Atomics.add(this.words, RADIO_EVENTS.indexOf(event), 1);
  }

  markDrained(): void {
    Atomics.store(this.words, DRAINED, 1);
  }

  /** Only the first failure is kept. */
  markStopped(failure?: string): void {
    if (failure !== undefined && Atomics.load(this.words, FAILURE_BYTES) === 0)
      Atomics.store(this.words, FAILURE_BYTES, this.text.write(failure));
    Atomics.store(this.words, STOPPED, 1);
  }

  throwIfFailed(): void {
    const bytes = Atomics.load(this.words, FAILURE_BYTES);
    if (bytes > 0) throw new Error(this.text.toString("utf8", 0, bytes));
  }

  /** Sleeps, unless it has stopped. */
  pause(timeoutMs: number): void {
    Atomics.wait(this.words, STOPPED, 0, timeoutMs);
  }
}
