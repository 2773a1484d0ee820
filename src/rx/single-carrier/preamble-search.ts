import { searchKernel } from "../../../kernels/built/search.js";
import { roundUp } from "../../common/units.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { FftCorrelator } from "../../dsp/fft-correlator.js";
import { Oscillator } from "../../dsp/oscillator.js";
import { energyOf, indexOfMax, multiplyConjugateIq, sumOf } from "../../dsp/vector.js";
import type { BurstShape, Preamble } from "../../frame/preamble.js";
import type { Acquisition } from "../receiver.js";
import type { FrontEnd } from "./front-end.js";

/** DC is taken out over runs of this many chips, so that a strong signal just before leaves no trace. */
const DC_RUN_CHIPS = 64;
/** A chirp of 256 chips raises a false alarm at this share of the half chips: 200 a second at 3.84 Mchip/s. */
const FALSE_ALARM_SHARE = 2.6e-5;
/** The share of those that the sync sequence lets through to the header's check. */
const SYNC_PASS_SHARE = 1e-3;
/** Beyond this offset, in cycles a chip, too little of the signal passes the matched filter. */
const MAX_CYCLES_PER_CHIP = 0.25;

/**
 * Finds preambles at any carrier offset and level, with a constant false-alarm rate.
 *
 * An offset of f cycles a chip only moves the correlation peak of a chirp of N chips, to f·N chips
 * before its start. So one correlator finds the chirp, and the sync sequence is then tried at each
 * pair of start and offset that would put the peak there. Both tests use |Σ x·conj(s)|²/Σ|x|², which
 * on noise is exponential with mean 1 whatever the level.
 */
export class PreambleSearch {
  /** Where the next step begins. */
  time = 0;
  /** Of the preamble that `step` found. */
  startTime = 0;
  cyclesPerSample = 0;
  /** The last step's best chirp metric, and what it had to exceed. */
  metric = 0;
  readonly threshold: number;
  private readonly frontEnd: FrontEnd;
  private readonly preamble: Preamble;
  private readonly halfChips: number;
  private readonly maxShiftChips: number;
  private readonly hopChips: number;
  private readonly correlator: FftCorrelator;
  /** Matched-filter output on the chips, and between them. */
  private readonly phases: readonly Iq[];
  private readonly work: Iq;
  private readonly metrics: Float32Array;
  private readonly oscillator = new Oscillator();
  private peakMetric = 0;
  private preambles = 0;
  private sumRe = 0;
  private sumIm = 0;

  constructor(arena: Arena, frame: BurstShape, frontEnd: FrontEnd, preamble: Preamble) {
    const halfChips = frame.preambleChips / 2;
    const size = Math.max(Math.min(2048, 8 * halfChips), 4 * halfChips);
    const maxCyclesPerChip = Math.min(frame.maxCfoHz / frame.chipRateHz, MAX_CYCLES_PER_CHIP);
    this.frontEnd = frontEnd;
    this.preamble = preamble;
    this.halfChips = halfChips;
    this.maxShiftChips = Math.ceil(1.05 * maxCyclesPerChip * halfChips) + 1;
    this.hopChips = size - halfChips;
    // Following up an alarm costs in proportion to the chirp's length squared.
    this.threshold = -Math.log(FALSE_ALARM_SHARE * (256 / halfChips) ** 2);
    this.correlator = new FftCorrelator(arena, size);
    this.correlator.setReference(preamble.chirp, halfChips);
    this.phases = [arena.iq(size), arena.iq(size)];
    this.work = arena.iq(halfChips);
    this.time = (-halfChips / 2) * frontEnd.samplesPerChip; // an offset can put the chirp's peak before its start
    this.metrics = arena.f32(this.hopChips);
  }

  /** The next step needs the samples before this one. */
  get samplesNeeded(): number {
    const chips = this.correlator.size + this.halfChips + this.maxShiftChips + DC_RUN_CHIPS + 2;
    return this.time + chips * this.frontEnd.samplesPerChip + this.frontEnd.reachSamples;
  }

  /** Looks through the next stretch, and returns whether a preamble is in it. */
  step(): boolean {
    const { samplesPerChip } = this.frontEnd;
    const peakTime = this.time + this.findChirp() * samplesPerChip;
    this.time += this.hopChips * samplesPerChip;
    if (this.metric <= this.threshold) return false;
    // A false peak may have hidden a true one, so the search goes on from close behind it. It never
    // skips past the stretch's end, where the peak may be the flank of one just beyond.
    const isFound = this.findSync(peakTime);
    if (isFound) this.preambles++;
    this.time = Math.min(this.time, peakTime + (isFound ? 2 : this.halfChips / 2) * samplesPerChip);
    return isFound;
  }

  /** For display: tests the chirp of a frame that starts at this time. The search stays where it is. */
  measure(startTime: number): void {
    const { time } = this;
    this.time = startTime - (this.maxShiftChips + 1) * this.frontEnd.samplesPerChip;
    this.time -= Math.max(0, this.samplesNeeded - this.frontEnd.history.end);
    this.findChirp();
    this.time = time;
  }

  /** For display. */
  takeAcquisition(): Acquisition {
    const { peakMetric: metric, preambles, threshold } = this;
    this.peakMetric = 0;
    return { metric, preambles, threshold };
  }

  private readPhases(startTime: number, count: number): void {
    for (let phase = 0; phase < 2; phase++) {
      const chips = this.phases[phase];
      this.frontEnd.readRaw(startTime + (phase * this.frontEnd.samplesPerChip) / 2, chips, count);
      searchKernel.removeLocalMeans(addressOf(chips.re), DC_RUN_CHIPS, count);
      searchKernel.removeLocalMeans(addressOf(chips.im), DC_RUN_CHIPS, count);
    }
  }

  /** Sets `metric`, and returns its place in chips after `time`. */
  private findChirp(): number {
    const { correlator, metrics } = this;
    let peakChips = 0;
    this.metric = 0;
    this.readPhases(this.time, correlator.size);
    for (let phase = 0; phase < 2; phase++) {
      const chips = this.phases[phase];
      const energy = energyOf(chips, 0, correlator.size);
      if (!(energy > 1e-26)) continue;
      correlator.correlate(chips, correlator.size);
      searchKernel.normalisedPower(
        addressOf(correlator.output.re),
        addressOf(correlator.output.im),
        addressOf(chips.re),
        addressOf(chips.im),
        this.halfChips,
        1e-11 * energy, // above the FFT's rounding, which would stand out in a silent window
        addressOf(metrics),
        this.hopChips,
      );
      const best = this.earliestPeak();
      const isApart = Math.abs(best - peakChips) > 2 * this.halfChips;
      const areTwo = isApart && Math.min(metrics[best], this.metric) > this.threshold;
      if (areTwo ? best > peakChips : metrics[best] <= this.metric) continue;
      this.metric = metrics[best];
      peakChips = best + phase / 2;
    }
    this.peakMetric = Math.max(this.peakMetric, this.metric);
    return peakChips;
  }

  /** The highest peak, unless another that passes the threshold comes a whole preamble before it. */
  private earliestPeak(): number {
    const { metrics } = this;
    let peak = indexOfMax(metrics, 0, this.hopChips);
    while (peak > 2 * this.halfChips) {
      const earlier = indexOfMax(metrics, 0, peak - 2 * this.halfChips);
      if (metrics[earlier] <= this.threshold) break;
      peak = earlier;
    }
    return peak;
  }

  private findSync(peakTime: number): boolean {
    const { halfChips, maxShiftChips, preamble } = this;
    const { samplesPerChip } = this.frontEnd;
    const firstTime = peakTime - maxShiftChips * samplesPerChip;
    this.readPhases(firstTime, roundUp(2 * (halfChips + maxShiftChips) + 1, DC_RUN_CHIPS));
    const hypotheses = 4 * maxShiftChips + 1;
    let bestMetric = 0;
    let best = 0;
    for (let half = 0; half < hypotheses; half++) {
      const chips = this.phases[half & 1];
      const start = (half >> 1) + halfChips;
      this.oscillator.tune((maxShiftChips - half / 2) / halfChips);
      this.project(chips, start, preamble.sync);
      const metric = (this.sumRe ** 2 + this.sumIm ** 2) / energyOf(chips, start, halfChips);
      if (!(metric > bestMetric)) continue;
      bestMetric = metric;
      best = half;
    }
    if (bestMetric < Math.log(hypotheses / SYNC_PASS_SHARE)) return false;

    // The turn of phase from the chirp to the sync sequence gives the rest of the offset.
    let cyclesPerChip = (best / 2 - maxShiftChips) / halfChips;
    for (let round = 0; round < 2; round++) {
      this.oscillator.tune(-cyclesPerChip);
      this.project(this.phases[best & 1], best >> 1, preamble.chirp);
      const { sumRe, sumIm } = this;
      this.project(this.phases[best & 1], (best >> 1) + halfChips, preamble.sync);
      const turnRad = Math.atan2(
        this.sumIm * sumRe - this.sumRe * sumIm,
        this.sumRe * sumRe + this.sumIm * sumIm,
      );
      cyclesPerChip += turnRad / (2 * Math.PI * halfChips);
    }
    this.startTime = firstTime + (best / 2) * samplesPerChip;
    this.cyclesPerSample = cyclesPerChip / samplesPerChip;
    return true;
  }

  /** Sets the sum to Σ chips·oscillator·conj(reference), over half a preamble. */
  private project(chips: Iq, start: number, reference: Iq): void {
    const { halfChips, work } = this;
    this.oscillator.mix(chips, start, work, 0, halfChips);
    multiplyConjugateIq(work, reference, work, halfChips);
    this.sumRe = sumOf(work.re, 0, halfChips);
    this.sumIm = sumOf(work.im, 0, halfChips);
  }
}
