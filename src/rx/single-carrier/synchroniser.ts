import type { Arena } from "../../dsp/arena.js";
import type { Header } from "../../frame/header.js";
import type { LeadIn } from "../../frame/lead-in.js";
import type { SingleCarrierFrame } from "../../frame/single-carrier.js";
import { ClockTracker } from "../clock-tracker.js";
import type { Demodulator } from "./demodulator.js";
import { type FrontEnd, MAX_CLOCK_ERROR } from "./front-end.js";
import { PathLocator } from "./path-locator.js";
import { LARGE_SLIDE_CHIPS, ResidualOffsets } from "./residual-offsets.js";

/** The carrier estimate averages over this long, so that it follows the oscillator and not the fading. */
const CARRIER_MEMORY_SECONDS = 0.15;
/** A frame is read again while more than this much turn, or slide, is left over its length. */
const SETTLED_CYCLES = 0.15;
const SETTLED_CHIPS = 0.1;
const MAX_READINGS = 8;
/** The offsets are measured from decided chips in this many first frames, and then in one of this many. */
const SHARP_FRAME_SPACING = 16;
/** The delay spread is remembered through frames in which one path hides the others. */
const SPREAD_MEMORY = 0.995;

/** Reads each frame's chips at the right instants and frequency, and tracks both from frame to frame. */
export class Synchroniser {
  readonly clock: ClockTracker;
  cyclesPerSample = 0;
  /** Whether the last `readHeader` had anything but silence to read. */
  hasChips = false;
  private readonly frame: SingleCarrierFrame;
  private readonly frontEnd: FrontEnd;
  private readonly demodulator: Demodulator;
  private readonly locator: PathLocator;
  private readonly offsets: ResidualOffsets;
  private readonly slowestCarrierGain: number;
  /** What the present frame is being read with. */
  private expectedTime = 0;
  private preambleMiddleTime = 0;
  private readingCycles = 0;
  private readingClockError = 0;
  private carrierFrames = 0;
  private spreadVariance = 0;
  private widestSpread = 0;

  constructor(
    arena: Arena,
    frame: SingleCarrierFrame,
    frontEnd: FrontEnd,
    leadIn: LeadIn,
    demodulator: Demodulator,
  ) {
    const frameSeconds = frame.frameChips / frame.payload.chipRateHz;
    this.frame = frame;
    this.frontEnd = frontEnd;
    this.demodulator = demodulator;
    this.clock = new ClockTracker(frame.frameChips * frontEnd.samplesPerChip, frameSeconds);
    this.locator = new PathLocator(arena, frame, frontEnd, leadIn.preamble.chips);
    this.offsets = new ResidualOffsets(arena, frame.rollOff, demodulator.estimator.channel.tapCount);
    this.slowestCarrierGain = Math.min(0.5, frameSeconds / CARRIER_MEMORY_SECONDS);
  }

  /** When the present frame's first chip arrives on its strongest path. */
  get startTime(): number {
    return this.locator.peakTime;
  }

  get wantsSharpOffsets(): boolean {
    return this.carrierFrames < SHARP_FRAME_SPACING || this.carrierFrames % SHARP_FRAME_SPACING === 0;
  }

  /** Looks for a frame at this time and offset. Nothing that is tracked changes until its header has passed. */
  readHeader(
    time: number,
    cyclesPerSample: number,
    expected: Readonly<Header> | undefined,
    header: Header,
  ): boolean {
    this.hasChips = this.frontEnd.measureFrame(time);
    if (!this.hasChips) return false;
    this.expectedTime = time;
    this.readingCycles = cyclesPerSample;
    this.setReadingClock(this.clock.clockError);
    this.frontEnd.tuneFrame(time, cyclesPerSample);
    this.locator.locate(time, this.stepSamples);
    this.preambleMiddleTime = this.locator.peakTime + (this.frame.preambleChips / 2) * this.stepSamples;
    this.readChips();
    return this.demodulator.readHeader(this.locator.mainDelay, expected, header);
  }

  /** Another transmitter has other offsets and another channel. */
  forgetTransmitter(): void {
    this.clock.forgetClock();
    this.spreadVariance = 0;
    this.widestSpread = 0;
  }

  /** Takes the time of a frame whose header has passed. `isFound` says that a search found it. */
  observeArrival(isFound: boolean): void {
    const { clock, locator } = this;
    const chipSamplesSquared = this.frontEnd.samplesPerChip ** 2;
    this.spreadVariance = Math.max(locator.spreadVariance, SPREAD_MEMORY * this.spreadVariance);
    // Paths that were faded until now show that the earlier times were trusted too much.
    clock.doubtArrival(Math.max(0, this.spreadVariance - this.widestSpread) * chipSamplesSquared);
    this.widestSpread = Math.max(this.widestSpread, this.spreadVariance);
    const variance = (locator.centreVariance + this.spreadVariance) * chipSamplesSquared;
    if (isFound) {
      clock.restartAt(
        locator.centreTime,
        Math.min(variance, this.frame.delaySpanChips ** 2 * chipSamplesSquared),
      );
      this.cyclesPerSample = this.readingCycles;
      this.carrierFrames = 0;
    } else if (Number.isFinite(variance)) {
      clock.observeArrival(locator.centreTime, variance);
    }
  }

  /** Estimates the channel, and reads the frame again while that shows offsets worth removing. */
  settle(): void {
    const { demodulator, frame, frontEnd, offsets } = this;
    for (let reading = 1; ; reading++) {
      demodulator.estimateChannel(this.locator.mainDelay);
      if (reading === MAX_READINGS) return;
      offsets.measure(
        demodulator.estimator,
        this.clock.clockDeviation * frame.frameChips > LARGE_SLIDE_CHIPS,
      );
      const clockError = this.clock.blend(this.readingClockError + offsets.clockError, offsets.clockVariance);
      if (this.carrierFrames < 2 && Math.abs(offsets.cyclesPerChip) * frame.frameChips > SETTLED_CYCLES) {
        this.readingCycles += offsets.cyclesPerChip / frontEnd.samplesPerChip;
        frontEnd.tuneFrame(this.expectedTime, this.readingCycles);
      } else if (Math.abs(clockError - this.readingClockError) * frame.frameChips > SETTLED_CHIPS) {
        this.setReadingClock(clockError);
      } else {
        return;
      }
      this.readChips();
    }
  }

  /** Learns from the final channel estimate of a detected frame. */
  observeOffsets(): void {
    const { offsets } = this;
    offsets.measure(this.demodulator.estimator, false);
    if (this.wantsSharpOffsets)
      this.clock.observeClockError(this.readingClockError + offsets.clockError, offsets.clockVariance);
    const measured = this.readingCycles + offsets.cyclesPerChip / this.frontEnd.samplesPerChip;
    const gain = Math.max(1 / ++this.carrierFrames, this.slowestCarrierGain);
    this.cyclesPerSample += gain * (measured - this.cyclesPerSample);
  }

  private get stepSamples(): number {
    return this.frontEnd.samplesPerChip / (1 + this.readingClockError);
  }

  private setReadingClock(clockError: number): void {
    this.readingClockError = Math.max(-MAX_CLOCK_ERROR, Math.min(MAX_CLOCK_ERROR, clockError));
  }

  private readChips(): void {
    const { locator, stepSamples } = this;
    const { received } = this.demodulator;
    // The locator timed the middle of the preamble, so that is what stays in place when the step changes.
    const halfPreamble = this.frame.preambleChips / 2;
    const firstTime = this.preambleMiddleTime - (halfPreamble + locator.mainDelay) * stepSamples;
    this.frontEnd.readChips(firstTime, stepSamples, received, received.re.length);
  }
}
