import { roundUp } from "../common/units.js";
import type { Arena, Iq } from "../dsp/arena.js";
import { CHIP_MARGIN } from "../dsp/chip-channel.js";
import { Oscillator } from "../dsp/oscillator.js";
import { clearIq, energyOf, multiplyConjugateIq, sumOf } from "../dsp/vector.js";
import type { BurstArrival, FeedbackFormat, FeedbackInlet } from "../frame/feedback.js";
import { FeedbackBurst } from "../frame/feedback-burst.js";
import { FrontEnd } from "./single-carrier/front-end.js";
import { PathLocator, TAIL_TAPS } from "./single-carrier/path-locator.js";
import { PreambleSearch } from "./single-carrier/preamble-search.js";
import { TrainingEstimator } from "./single-carrier/training.js";

/** How far the preamble's carrier estimate may turn over its own length at the lowest SNR, and the step of trials. */
const PREAMBLE_ERROR_CYCLES = 0.1;
const TRIAL_STEP_CYCLES = 0.15;

/** Finds and decodes feedback bursts. Each is taken alone, since each may come from another terminal. */
export class FeedbackReceiver {
  readonly search: PreambleSearch;
  private readonly inlet: FeedbackInlet;
  private readonly sampleRateHz: number;
  private readonly burst: FeedbackBurst;
  private readonly frontEnd: FrontEnd;
  private readonly locator: PathLocator;
  private readonly training: TrainingEstimator;
  private readonly received: Iq;
  private readonly combined: Iq;
  private readonly turned: Iq;
  private readonly oscillator = new Oscillator();
  private readonly arrival: BurstArrival = { sample: 0, cfoHz: 0, signalPower: 0, noisePower: 0 };
  private hasCandidate = false;

  constructor(arena: Arena, format: FeedbackFormat, sampleRateHz: number, inlet: FeedbackInlet) {
    this.inlet = inlet;
    this.sampleRateHz = sampleRateHz;
    this.burst = new FeedbackBurst(arena, format);
    const { chips, preamble, shape } = this.burst;
    this.frontEnd = new FrontEnd(arena, shape, sampleRateHz);
    this.search = new PreambleSearch(arena, shape, this.frontEnd, preamble);
    this.locator = new PathLocator(arena, shape, this.frontEnd, preamble.chips);
    this.training = new TrainingEstimator(
      arena,
      chips.re.length,
      roundUp(shape.delaySpanChips + 2 * TAIL_TAPS, 4),
    );
    this.received = arena.iq(this.training.channel.receivedCount, CHIP_MARGIN);
    this.combined = arena.iq(chips.re.length);
    this.turned = arena.iq(this.burst.bodyChips);
  }

  write(antennas: readonly Iq[], count: number): void {
    for (let start = 0; start < count; ) {
      start += this.frontEnd.history.append(antennas[0], start, count - start);
      this.advance();
    }
  }

  private advance(): void {
    const { frontEnd, search } = this;
    const { history, samplesPerChip } = frontEnd;
    const { frameChips, preambleChips } = this.burst.shape;
    const chirpSlackSamples = (preambleChips / 4) * samplesPerChip; // a carrier offset moves its peak
    for (;;) {
      if (this.hasCandidate) {
        if (history.end < search.startTime + frontEnd.samplesAfter) return;
        this.hasCandidate = false;
        if (!this.decode(search.startTime, search.cyclesPerSample)) continue;
        search.time = search.startTime + frameChips * samplesPerChip - chirpSlackSamples;
        this.inlet.hear(this.burst.message, this.arrival);
        const { quietUntilSample = 0 } = this.inlet;
        if (quietUntilSample - chirpSlackSamples > search.time)
          search.time = quietUntilSample - chirpSlackSamples;
      } else {
        if (history.end < search.samplesNeeded) return;
        this.hasCandidate = search.step();
      }
    }
  }

  private decode(time: number, cyclesPerSample: number): boolean {
    const { burst, combined, frontEnd, locator, received, training } = this;
    const { samplesPerChip } = frontEnd;
    const { preambleChips } = burst.shape;
    frontEnd.conditioner.reset();
    if (!frontEnd.measureFrame(time)) return false;
    frontEnd.tuneFrame(time, cyclesPerSample);
    locator.locate(time, samplesPerChip);
    this.readChips();
    clearIq(burst.chips, preambleChips);
    training.estimate(received, burst.chips, preambleChips, locator.mainDelay);
    const leftPerChip = this.decodeBody();
    if (Number.isNaN(leftPerChip)) return false;
    const coarseCycles = cyclesPerSample + leftPerChip / samplesPerChip;

    // Now that all its chips are known, the whole burst is a preamble.
    burst.modulate();
    if (leftPerChip !== 0) {
      frontEnd.tuneFrame(time, coarseCycles);
      this.readChips();
    }
    const finerCycles = coarseCycles + this.turnPerChip() / samplesPerChip;
    frontEnd.tuneFrame(time, finerCycles);
    this.readChips();
    training.estimate(received, burst.chips, combined.re.length, locator.mainDelay);
    const { arrival } = this;
    const { power } = frontEnd.conditioner;
    arrival.sample = locator.centreTime;
    arrival.cfoHz = (finerCycles + this.turnPerChip() / samplesPerChip) * this.sampleRateHz;
    arrival.signalPower = power * energyOf(training.channel.taps, 0, training.channel.tapCount);
    arrival.noisePower = power * training.noisePower;
    return true;
  }

  /**
   * The preamble leaves enough carrier offset to turn a long body, so offsets are tried outwards from 0.
   * Returns the one at which the CRC passed, in cycles a chip, or NaN.
   */
  private decodeBody(): number {
    const { burst, combined, oscillator, turned } = this;
    const { frameChips, preambleChips } = burst.shape;
    const step = TRIAL_STEP_CYCLES / frameChips;
    const trials = 2 * Math.ceil(PREAMBLE_ERROR_CYCLES / preambleChips / step) + 1;
    this.training.rake(this.received, preambleChips, combined, burst.bodyChips);
    for (let trial = 0; trial < trials; trial++) {
      const cyclesPerChip = step * (trial % 2 === 0 ? trial / 2 : -(trial + 1) / 2);
      oscillator.reset((-cyclesPerChip * preambleChips) / 2); // the phase is right at the preamble's middle
      oscillator.tune(-cyclesPerChip);
      oscillator.mix(combined, 0, turned, 0, burst.bodyChips);
      if (burst.decode(turned)) return cyclesPerChip;
    }
    return Number.NaN;
  }

  private readChips(): void {
    const { frontEnd, locator, received } = this;
    const step = frontEnd.samplesPerChip;
    frontEnd.readChips(locator.peakTime - locator.mainDelay * step, step, received, received.re.length);
  }

  /** The carrier offset that is left, in cycles a chip, from the burst's first third to its last. */
  private turnPerChip(): number {
    const { combined } = this;
    const count = combined.re.length;
    const third = Math.floor(count / 3);
    this.training.rake(this.received, 0, combined, count);
    multiplyConjugateIq(combined, this.burst.chips, combined, count);
    const earlyRe = sumOf(combined.re, 0, third);
    const earlyIm = sumOf(combined.im, 0, third);
    const lateRe = sumOf(combined.re, count - third, third);
    const lateIm = sumOf(combined.im, count - third, third);
    const turnRad = Math.atan2(lateIm * earlyRe - lateRe * earlyIm, lateRe * earlyRe + lateIm * earlyIm);
    return turnRad / (2 * Math.PI * (count - third));
  }
}
