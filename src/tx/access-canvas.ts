import type { Arena, Iq } from "../dsp/arena.js";
import { Oscillator } from "../dsp/oscillator.js";
import { PolyphaseFilter } from "../dsp/polyphase.js";
import type { Pulse } from "../dsp/pulses.js";
import { addIq, clearIq, copyIq, sliceIq } from "../dsp/vector.js";
import { type AccessPlan, FALL_CHIPS, RISE_CHIPS } from "../frame/access.js";

/** No clock is corrected by more than this. */
const MAX_STRETCH = 1e-3;

/** One part of a frame, as chips or samples, with the pulse that shapes it. */
export class Part {
  /** Input. */
  readonly values: Iq;
  readonly padded: Iq;
  readonly filter: PolyphaseFilter;

  constructor(
    arena: Arena,
    count: number,
    pulse: Pulse,
    readonly valuesPerChip: number,
  ) {
    this.filter = new PolyphaseFilter(arena, pulse);
    const margin = 2 * this.filter.reachSamples;
    this.padded = arena.iq(count + 2 * margin);
    this.values = sliceIq(this.padded, margin, count);
  }
}

/** A terminal's stream: one frame at a time, at any instant, clock and carrier, with silence between. */
export class FrameCanvas {
  /** The number of the next sample that `read` writes. */
  sample = 0;
  /** The first sample behind the frame. */
  endSample = 0;
  private readonly samples: Iq;
  private readonly shaped: Iq;
  private readonly oscillator = new Oscillator();
  private readonly samplesPerChip: number;
  private firstSample = 0;
  private startSample = 0;
  private stretchedSamplesPerChip = 1;
  private isBlank = true;

  constructor(
    arena: Arena,
    private readonly plan: AccessPlan,
    private readonly sampleRateHz: number,
  ) {
    this.samplesPerChip = sampleRateHz / plan.chipRateHz;
    const length = Math.ceil(plan.frameChips * this.samplesPerChip * (1 + MAX_STRETCH));
    this.samples = arena.iq(length);
    this.shaped = arena.iq(length);
  }

  get nowChips(): number {
    return this.sample / this.samplesPerChip;
  }

  /** Begins a silent frame, RISE_CHIPS or more from now. `stretch` is own chips in one of the frame's. */
  begin(startChips: number, stretch: number): void {
    const { plan, samplesPerChip } = this;
    const step = samplesPerChip * Math.max(1 - MAX_STRETCH, Math.min(1 + MAX_STRETCH, stretch));
    this.stretchedSamplesPerChip = step;
    this.startSample = startChips * samplesPerChip;
    this.firstSample = Math.ceil(this.startSample - RISE_CHIPS * samplesPerChip);
    this.endSample = Math.floor(
      this.startSample + (plan.bodyStartChips + plan.bodyChips + FALL_CHIPS) * step,
    );
    if (!this.isBlank) clearIq(this.samples);
    this.isBlank = true;
  }

  add(part: Part, atChips: number, gain: number): void {
    const { filter, values } = part;
    const samplesPerValue = this.stretchedSamplesPerChip / part.valuesPerChip;
    const start = this.startSample + atChips * this.stretchedSamplesPerChip;
    const tail = filter.reachSamples - 2;
    const from = Math.max(this.firstSample, Math.ceil(start - tail * samplesPerValue));
    const to = Math.min(this.endSample, Math.floor(start + (values.re.length + tail) * samplesPerValue));
    const time = 2 * filter.reachSamples + (from - start) / samplesPerValue;
    filter.read(part.padded, time, 1 / samplesPerValue, this.shaped, 0, to - from);
    addIq(this.shaped, 0, gain, this.samples, from - this.firstSample, to - from);
    this.isBlank = false;
  }

  /** Moves all that has been added up in frequency. */
  shift(cfoHz: number): void {
    const { oscillator, samples } = this;
    if (cfoHz === 0) return;
    oscillator.reset();
    oscillator.tune(cfoHz / this.sampleRateHz);
    oscillator.mix(samples, 0, samples, 0, this.endSample - this.firstSample);
  }

  /** Writes the next samples, up to the frame's end, and returns how many. */
  read(output: Iq, start: number, maxCount: number): number {
    const count = Math.min(maxCount, this.endSample - this.sample);
    const before = Math.max(0, Math.min(count, this.firstSample - this.sample));
    clearIq(output, start, before);
    if (count > before)
      copyIq(this.samples, this.sample + before - this.firstSample, output, start + before, count - before);
    this.sample += count;
    return count;
  }
}
