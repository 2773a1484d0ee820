import type { Arena, Iq } from "../../dsp/arena.js";
import { Oscillator } from "../../dsp/oscillator.js";
import { PolyphaseFilter } from "../../dsp/polyphase.js";
import { rootRaisedCosine } from "../../dsp/pulses.js";
import { clearIq } from "../../dsp/vector.js";
import type { BurstShape } from "../../frame/preamble.js";
import { Conditioner } from "../conditioner.js";
import { SampleHistory } from "../sample-history.js";

/** The largest clock error that a frame is read with. */
export const MAX_CLOCK_ERROR = 500e-6;

/**
 * From samples to chips. The input is kept as it came; each frame is corrected, shifted in frequency
 * and read through the matched filter at its own chip instants, as often as its estimates improve.
 * Times are sample numbers in the stream.
 */
export class FrontEnd {
  readonly history: SampleHistory;
  readonly conditioner: Conditioner;
  readonly samplesPerChip: number;
  /** What is read of a frame lies within this of the time at which it is expected. */
  readonly samplesBefore: number;
  readonly samplesAfter: number;
  /** Where the real samples stop, once the stream has ended. */
  streamEnd = Number.POSITIVE_INFINITY;
  private readonly filter: PolyphaseFilter;
  private readonly oscillator = new Oscillator();
  private readonly tuned: Iq;
  private readonly frameSamples: number;
  private tunedFirst = 0;

  constructor(arena: Arena, frame: BurstShape, sampleRateHz: number) {
    const samplesPerChip = sampleRateHz / frame.chipRateHz;
    this.samplesPerChip = samplesPerChip;
    this.filter = new PolyphaseFilter(arena, rootRaisedCosine(frame.rollOff), samplesPerChip);
    this.frameSamples = Math.ceil(frame.frameChips * samplesPerChip);
    // The strongest path may lie one delay span from where it is expected, and others one more.
    const slackChips = 2 * frame.delaySpanChips + 64 + MAX_CLOCK_ERROR * frame.frameChips;
    this.samplesBefore = Math.ceil(slackChips * samplesPerChip) + this.filter.reachSamples;
    this.samplesAfter = this.frameSamples + this.samplesBefore;
    this.tuned = arena.iq(this.samplesBefore + this.samplesAfter);
    this.conditioner = new Conditioner(samplesPerChip);
    // A search can go back over two frames, and looks ahead by several preambles.
    const searchSamples = Math.ceil((8 * frame.preambleChips + 4096) * samplesPerChip);
    this.history = new SampleHistory(arena, 3 * this.tuned.re.length + searchSamples);
  }

  /** Reading at some time needs the samples up to this far beyond it. */
  get reachSamples(): number {
    return this.filter.reachSamples + 1;
  }

  /** Matched-filter output of the uncorrected input, one value a nominal chip. */
  readRaw(startTime: number, out: Iq, count: number): void {
    const { history } = this;
    this.filter.read(history.samples, startTime - history.first, this.samplesPerChip, out, 0, count);
  }

  /** Measures level, DC and image over the frame at this time. Returns false if nothing is there. */
  measureFrame(startTime: number): boolean {
    const start = Math.max(0, Math.floor(startTime));
    const count = Math.min(this.frameSamples, this.streamEnd - start);
    return count > 0 && this.conditioner.measure(this.history.samples, start - this.history.first, count);
  }

  /** Corrects the frame at this time and takes out a carrier offset, for `readChips`. */
  tuneFrame(startTime: number, cyclesPerSample: number): void {
    const { history, oscillator, tuned } = this;
    const first = Math.floor(startTime) - this.samplesBefore;
    const count = tuned.re.length;
    this.tunedFirst = first;
    this.conditioner.apply(history.samples, first - history.first, tuned, count);
    // Outside the stream there is no DC to remove.
    if (first < 0) clearIq(tuned, 0, -first);
    if (first + count > this.streamEnd) clearIq(tuned, this.streamEnd - first);
    oscillator.reset();
    oscillator.tune(-cyclesPerSample);
    oscillator.mix(tuned, 0, tuned, 0, count);
  }

  /** Matched-filter output of the tuned frame, one value every `stepSamples`. */
  readChips(startTime: number, stepSamples: number, out: Iq, count: number): void {
    this.filter.read(this.tuned, startTime - this.tunedFirst, stepSamples, out, 0, count);
  }
}
