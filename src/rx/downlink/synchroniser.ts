import type { Arena } from "../../dsp/arena.js";
import type { DownlinkFrame } from "../../frame/downlink.js";
import type { Header } from "../../frame/header.js";
import { ClockTracker } from "../clock-tracker.js";
import type { FrameSynchroniser } from "../frame-follower.js";
import { OfdmDemodulator, type Tuning } from "../ofdm/demodulator.js";
import type { TurnMeter } from "../ofdm/offsets.js";
import type { FrontEnd } from "../single-carrier/front-end.js";
import { Sounder } from "./sounder.js";

/** The carrier estimate averages over this long, so that it follows the oscillator and not the fading. */
const CARRIER_MEMORY_SECONDS = 0.15;
/** Pilots are read again while they show more than this much delay, or turn from block to block. */
const SETTLED_CHIPS = 0.15;
export const SETTLED_CYCLES = 0.01;
export const MAX_READINGS = 3;
/** With less signal energy over noise than this, the pilots say nothing of the delay. */
const LEAST_EVIDENCE = 15;
/** The variance of a delay in chips² is this over the evidence, for a flat spectrum; and it has a floor. */
const DELAY_VARIANCE = 3 / (2 * Math.PI ** 2);
const LEAST_DELAY_VARIANCE = 0.02 ** 2;
/** The delay spread is remembered through frames in which one path hides the others. */
const SPREAD_MEMORY = 0.995;

/**
 * Finds each frame's instant and carrier from its pilots, and tracks both from frame to frame. A frame
 * is read at the centre of its paths' power, where its responses are smoothest.
 */
export class DownlinkSynchroniser implements FrameSynchroniser {
  readonly clock: ClockTracker;
  readonly demodulator: OfdmDemodulator;
  readonly sounder: Sounder;
  /** What the present frame is being read with. */
  readonly tuning: Tuning = { startTime: 0, cyclesPerSample: 0, clockError: 0 };
  readonly headSamples: number;
  cyclesPerSample = 0;
  private readonly frame: DownlinkFrame;
  private readonly frontEnd: FrontEnd;
  private carrierFrames = 0;
  private spreadVariance = 0;

  constructor(arena: Arena, frame: DownlinkFrame, frontEnd: FrontEnd, sampleRateHz: number) {
    const { conditioner, history, samplesPerChip } = frontEnd;
    this.frame = frame;
    this.frontEnd = frontEnd;
    this.clock = new ClockTracker(frame.frameChips * samplesPerChip, frame.frameSeconds);
    this.demodulator = new OfdmDemodulator(arena, frame.numerology, sampleRateHz, history, conditioner);
    this.sounder = new Sounder(arena, frame, this.demodulator);
    const headChips = 1.001 * frame.headEndChips + MAX_READINGS * frame.prefixChips;
    this.headSamples = Math.ceil(headChips * samplesPerChip) + this.demodulator.reachSamples;
  }

  get startTime(): number {
    return this.tuning.startTime;
  }

  /** Measures level, DC and image between two places of the frame. Returns false if nothing is there. */
  measureLevel(fromChips: number, toChips: number): boolean {
    const { conditioner, history, samplesPerChip, streamEnd } = this.frontEnd;
    const start = Math.max(0, Math.floor(this.tuning.startTime + fromChips * samplesPerChip));
    const count = Math.min(Math.floor((toChips - fromChips) * samplesPerChip), streamEnd - start);
    return count > 0 && conditioner.measure(history.samples, start - history.first, count);
  }

  readHeader(
    time: number,
    cyclesPerSample: number,
    expected: Readonly<Header> | undefined,
    header: Header,
  ): boolean {
    const { sounder, tuning } = this;
    tuning.cyclesPerSample = cyclesPerSample;
    tuning.clockError = this.clock.clockError;
    tuning.startTime = time - this.skewSamples;
    if (!this.measureLevel(this.frame.preambleChips, this.frame.headEndChips)) return false;
    for (let reading = 1; ; reading++) {
      sounder.readPilots(tuning);
      // A tracked carrier is better than what so few pilots say, unless they say it clearly.
      const isTurning =
        sounder.turn.exceeds(SETTLED_CYCLES) &&
        (expected === undefined || Math.abs(sounder.turn.cyclesPerChip) > 4 * sounder.turn.deviation);
      if (reading === MAX_READINGS || !(isTurning || Math.abs(this.delayChips) > SETTLED_CHIPS)) break;
      if (isTurning) this.retune(sounder.turn);
      this.retime();
    }
    if (!sounder.readHeader(tuning, expected, header)) return false;
    if (expected === undefined && sounder.evidence > LEAST_EVIDENCE) this.retune(sounder.turn);
    this.retime();
    return true;
  }

  forgetTransmitter(): void {
    this.clock.forgetClock();
    this.setClockError(0);
    this.spreadVariance = 0;
  }

  observeArrival(isFound: boolean): void {
    const { clock, sounder, tuning } = this;
    const scale = this.frontEnd.samplesPerChip ** 2;
    const remembered = SPREAD_MEMORY * this.spreadVariance;
    this.spreadVariance = Math.max(sounder.delay.spreadVariance, remembered);
    // Paths that were faded until now show that the earlier times were trusted too much.
    clock.doubtArrival((this.spreadVariance - remembered) * scale);
    const noiseVariance = DELAY_VARIANCE / Math.max(sounder.evidence, 1);
    const variance = (LEAST_DELAY_VARIANCE + noiseVariance + this.spreadVariance) * scale;
    const arrival = tuning.startTime + this.skewSamples;
    if (isFound) {
      clock.restartAt(arrival, variance);
      this.cyclesPerSample = tuning.cyclesPerSample;
      this.carrierFrames = 0;
    } else if (sounder.evidence > LEAST_EVIDENCE) {
      clock.observeArrival(arrival, variance);
      this.setClockError(clock.clockError);
    }
  }

  retune(turn: TurnMeter): void {
    this.tuning.cyclesPerSample += turn.cyclesPerChip / this.frontEnd.samplesPerChip;
  }

  /** Learns from the turn that a whole frame's pilots still show. */
  observeCarrier(turn: TurnMeter): void {
    if (turn.deviation * turn.spacingChips > 0.1) return;
    const measured = this.tuning.cyclesPerSample + turn.cyclesPerChip / this.frontEnd.samplesPerChip;
    const gain = Math.max(
      1 / ++this.carrierFrames,
      Math.min(0.5, this.frame.frameSeconds / CARRIER_MEMORY_SECONDS),
    );
    this.cyclesPerSample += gain * (measured - this.cyclesPerSample);
  }

  /** The pilots time the head's middle, so that is what is tracked. The clock error moves it by this. */
  private get skewSamples(): number {
    const middleChips = (this.frame.preambleChips + this.frame.headEndChips) / 2;
    return -middleChips * this.frontEnd.samplesPerChip * this.tuning.clockError;
  }

  private setClockError(clockError: number): void {
    const { tuning } = this;
    tuning.startTime += this.skewSamples;
    tuning.clockError = clockError;
    tuning.startTime -= this.skewSamples;
  }

  private get delayChips(): number {
    const { delay, evidence } = this.sounder;
    const { prefixChips } = this.frame;
    return evidence > LEAST_EVIDENCE ? Math.max(-prefixChips, Math.min(prefixChips, delay.centreChips)) : 0;
  }

  private retime(): void {
    this.tuning.startTime += this.delayChips * this.frontEnd.samplesPerChip;
  }
}
