import type { Arena, Iq } from "./arena.js";
import { PolyphaseFilter } from "./polyphase.js";
import type { Pulse } from "./pulses.js";
import { clearIq, copyIq } from "./vector.js";

export interface ResamplerOptions {
  readonly pulse: Pulse;
  /** Input samples in one unit of the pulse's time; above 1 to decimate. */
  readonly samplesPerUnit?: number;
  /** Input samples for each output sample. */
  readonly step: number;
  /** The most input that may wait to be read. */
  readonly capacitySamples: number;
}

/** Times are multiples of 2⁻³² below 2²¹, so that sums are exact however the stream is cut. */
const TIME_GRID = 2 ** 32;
const MAX_CAPACITY_SAMPLES = 2 ** 21;

/**
 * A streaming rate change by any ratio. Output n is the filtered input at time n·step, with no delay:
 * it becomes ready `lookAheadSamples` later, so write that many zeros to end a stream.
 */
export class Resampler {
  readonly lookAheadSamples: number;
  private readonly filter: PolyphaseFilter;
  private readonly waiting: Iq;
  private filled: number;
  private time: number; // of the next output, as an index into `waiting`
  private step = 1;

  constructor(arena: Arena, { pulse, samplesPerUnit, step, capacitySamples }: ResamplerOptions) {
    this.filter = new PolyphaseFilter(arena, pulse, samplesPerUnit);
    this.lookAheadSamples = this.filter.reachSamples;
    const length = capacitySamples + 2 * this.lookAheadSamples + 2;
    if (length > MAX_CAPACITY_SAMPLES)
      throw new RangeError(`capacitySamples is too large: ${capacitySamples}`);
    this.waiting = arena.iq(length);
    this.filled = this.lookAheadSamples;
    this.time = this.lookAheadSamples;
    this.setStep(step);
  }

  setStep(step: number): void {
    if (!(step > 0 && step < this.lookAheadSamples))
      throw new RangeError(`step must lie between 0 and ${this.lookAheadSamples}, got ${step}`);
    this.step = Math.round(step * TIME_GRID) / TIME_GRID;
  }

  /** Forgets the stream so far. */
  reset(): void {
    clearIq(this.waiting, 0, this.lookAheadSamples);
    this.filled = this.lookAheadSamples;
    this.time = this.lookAheadSamples;
  }

  /** How many output samples are ready. */
  get available(): number {
    return Math.max(0, Math.ceil((this.filled - this.lookAheadSamples - this.time) / this.step));
  }

  write(input: Iq, start: number, count: number): void {
    copyIq(input, start, this.waiting, this.claim(count), count);
  }

  writeZeros(count: number): void {
    clearIq(this.waiting, this.claim(count), count);
  }

  /** Returns how many samples it wrote: `maxCount`, or all that were ready. */
  read(output: Iq, start: number, maxCount: number): number {
    const count = Math.min(maxCount, this.available);
    this.filter.read(this.waiting, this.time, this.step, output, start, count);
    this.time += count * this.step;
    return count;
  }

  /** Makes room for more input and returns where it goes. */
  private claim(count: number): number {
    const { waiting } = this;
    if (this.filled + count > waiting.re.length) {
      const spent = Math.floor(this.time) - this.lookAheadSamples;
      copyIq(waiting, spent, waiting, 0, this.filled - spent);
      this.filled -= spent;
      this.time -= spent;
      if (this.filled + count > waiting.re.length) throw new RangeError("the resampler is full: read first");
    }
    this.filled += count;
    return this.filled - count;
  }
}
