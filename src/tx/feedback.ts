import type { Arena, Iq } from "../dsp/arena.js";
import { Oscillator } from "../dsp/oscillator.js";
import { PolyphaseFilter } from "../dsp/polyphase.js";
import { rootRaisedCosine } from "../dsp/pulses.js";
import { addIq, clearIq, copyIq } from "../dsp/vector.js";
import type { FeedbackFormat, FeedbackOutlet } from "../frame/feedback.js";
import { FeedbackBurst } from "../frame/feedback-burst.js";

/** Messages that may wait for their time; one more is dropped, as a lost one would be. */
const QUEUE_LENGTH = 16;

interface Waiting {
  readonly message: Uint8Array;
  atSample: number;
  cfoHz: number;
}

/** Turns a listener's messages into bursts at the instants that it names, with silence between. */
export class FeedbackTransmitter implements FeedbackOutlet {
  private readonly burst: FeedbackBurst;
  private readonly filter: PolyphaseFilter;
  private readonly oscillator = new Oscillator();
  private readonly sampleRateHz: number;
  private readonly samplesPerChip: number;
  private readonly riseChips: number;
  private readonly amplitude: number;
  private readonly queue: readonly Waiting[];
  private readonly paddedChips: Iq;
  private readonly samples: Iq;
  private oldest = 0;
  private waiting = 0;
  /** Where `samples` begins in the stream; NaN while the oldest message is not yet shaped. */
  private burstStart = Number.NaN;
  private nextSample = 0;

  /** `power` is the mean |sample|² during a burst. */
  constructor(arena: Arena, format: FeedbackFormat, sampleRateHz: number, power: number) {
    this.burst = new FeedbackBurst(arena, format);
    const pulse = rootRaisedCosine(this.burst.shape.rollOff);
    const chipCount = this.burst.chips.re.length;
    this.filter = new PolyphaseFilter(arena, pulse);
    this.sampleRateHz = sampleRateHz;
    this.samplesPerChip = sampleRateHz / format.chipRateHz;
    this.riseChips = pulse.span / 2;
    this.amplitude = Math.sqrt(power);
    this.queue = Array.from({ length: QUEUE_LENGTH }, () => ({
      message: new Uint8Array(format.messageBytes),
      atSample: 0,
      cfoHz: 0,
    }));
    this.paddedChips = arena.iq(chipCount + 6 * this.riseChips);
    this.samples = arena.iq(Math.ceil((chipCount + pulse.span) * this.samplesPerChip));
  }

  send(message: Uint8Array, atSample: number, cfoHz: number): void {
    if (!Number.isFinite(atSample + cfoHz)) throw new RangeError("a burst needs a finite time and offset");
    if (this.waiting === QUEUE_LENGTH) return;
    const entry = this.queue[(this.oldest + this.waiting++) % QUEUE_LENGTH];
    entry.message.set(message);
    entry.atSample = atSample;
    entry.cfoHz = cfoHz;
  }

  /** Writes the stream's next `count` samples. */
  read(antennas: readonly Iq[], count: number): number {
    const first = this.nextSample;
    const end = first + count;
    clearIq(antennas[0], 0, count);
    while (this.waiting > 0) {
      if (Number.isNaN(this.burstStart)) this.shape(this.queue[this.oldest]);
      const burstEnd = this.burstStart + this.samples.re.length;
      const from = Math.max(first, this.burstStart);
      const overlap = Math.min(end, burstEnd) - from;
      if (overlap > 0)
        addIq(this.samples, from - this.burstStart, this.amplitude, antennas[0], from - first, overlap);
      if (burstEnd > end) break;
      this.oldest = (this.oldest + 1) % QUEUE_LENGTH;
      this.waiting--;
      this.burstStart = Number.NaN;
    }
    this.nextSample = end;
    return count;
  }

  private shape({ message, atSample, cfoHz }: Waiting): void {
    const { burst, oscillator, paddedChips, riseChips, samples, samplesPerChip } = this;
    const count = samples.re.length;
    burst.message.set(message);
    burst.modulate();
    copyIq(burst.chips, 0, paddedChips, 3 * riseChips, burst.chips.re.length);
    this.burstStart = Math.ceil(atSample - riseChips * samplesPerChip);
    const startTime = 3 * riseChips + (this.burstStart - atSample) / samplesPerChip;
    this.filter.read(paddedChips, startTime, 1 / samplesPerChip, samples, 0, count);
    oscillator.reset();
    oscillator.tune(cfoHz / this.sampleRateHz);
    oscillator.mix(samples, 0, samples, 0, count);
  }
}
