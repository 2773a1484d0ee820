import type { Arena, Iq } from "../../dsp/arena.js";
import { FftCorrelator } from "../../dsp/fft-correlator.js";
import { indexOfMax } from "../../dsp/vector.js";
import type { BurstShape } from "../../frame/preamble.js";
import type { FrontEnd } from "./front-end.js";

/** Taps kept before the first path and after the last, for the pulse's tails. */
export const TAIL_TAPS = 12;
/** A path stands this far above the floor, which noise does once in 160 000 tries. */
const PATH_RATIO = 12;
/** The error of a single path's timing that remains without noise. */
const TIMING_FLOOR_CHIPS = 0.015;

/**
 * Finds a frame's paths around the time at which it is expected, from the preamble's correlation at
 * every half chip. It gives the instants at which to read the chips, and an arrival time to track.
 */
export class PathLocator {
  /** When the first chip arrives on the strongest path. */
  peakTime = 0;
  /** That path's tap in a response that begins TAIL_TAPS before the earliest path. */
  mainDelay = 0;
  /** The centre of all paths' power. Unlike the peak, it does not hop between fading paths. */
  centreTime = 0;
  /** Its variance in chips², from noise; infinite if no path stood out. */
  centreVariance = 0;
  /** The square of the delay spread in chips, by which fading moves the centre about. */
  spreadVariance = 0;
  private readonly frontEnd: FrontEnd;
  private readonly spanChips: number;
  private readonly pulseVariance: number;
  private readonly chips: Iq;
  private readonly correlator: FftCorrelator;
  /** Power by delay in half chips, with the expected time in the middle. */
  private readonly profile: Float32Array;

  constructor(arena: Arena, frame: BurstShape, frontEnd: FrontEnd, preamble: Iq) {
    const lags = 2 * frame.delaySpanChips + 16;
    this.frontEnd = frontEnd;
    this.spanChips = frame.delaySpanChips;
    this.pulseVariance = 1 / (16 * frame.rollOff); // the second moment of a raised cosine's power
    this.chips = arena.iq(lags + frame.preambleChips);
    this.correlator = new FftCorrelator(arena, lags + frame.preambleChips);
    this.correlator.setReference(preamble, frame.preambleChips);
    this.profile = arena.f32(2 * lags);
  }

  locate(expectedTime: number, stepSamples: number): void {
    const { profile } = this;
    const firstTime = expectedTime - (profile.length / 4) * stepSamples;
    this.measureProfile(firstTime, stepSamples);
    const floor = this.floorPower();
    const highest = indexOfMax(profile, 1, profile.length - 2);
    // In a deep fade the highest value is noise, and the expected time is the better guess.
    const isFaded = profile[highest] < PATH_RATIO * floor;
    const peak = isFaded ? profile.length / 2 : highest;
    const before = Math.sqrt(profile[peak - 1]);
    const after = Math.sqrt(profile[peak + 1]);
    const curvature = 2 * Math.sqrt(profile[peak]) - before - after;
    const offset =
      curvature > 0 && !isFaded ? Math.max(-0.5, Math.min(0.5, (after - before) / (2 * curvature))) : 0;
    this.peakTime = firstTime + ((peak + offset) / 2) * stepSamples;

    const peakRatio = profile[peak] / floor;
    for (let bin = 0; bin < profile.length; bin++)
      profile[bin] = Math.max(0, profile[bin] - PATH_RATIO * floor);
    const earliest = this.earliestPath(peak);
    this.mainDelay = TAIL_TAPS + ((peak - earliest) >> 1);

    let power = 0;
    let moment = 0;
    let secondMoment = 0;
    for (let bin = earliest; bin < Math.min(earliest + 2 * this.spanChips, profile.length); bin++) {
      const delayChips = (bin - peak) / 2;
      power += profile[bin];
      moment += profile[bin] * delayChips;
      secondMoment += profile[bin] * delayChips ** 2;
    }
    const centreChips = power > 0 ? moment / power : 0;
    this.centreTime = firstTime + (peak / 2 + centreChips) * stepSamples;
    this.centreVariance = power > 0 ? TIMING_FLOOR_CHIPS ** 2 + 0.5 / peakRatio : Number.POSITIVE_INFINITY;
    this.spreadVariance =
      power > 0 ? Math.max(0, secondMoment / power - centreChips ** 2 - this.pulseVariance) : 0;
  }

  private measureProfile(firstTime: number, stepSamples: number): void {
    const { chips, correlator, profile } = this;
    const response = correlator.output;
    const lags = profile.length / 2;
    for (let phase = 0; phase < 2; phase++) {
      this.frontEnd.readChips(firstTime + (phase * stepSamples) / 2, stepSamples, chips, chips.re.length);
      correlator.correlate(chips, chips.re.length);
      for (let lag = 0; lag < lags; lag++)
        profile[2 * lag + phase] = response.re[lag] ** 2 + response.im[lag] ** 2;
    }
  }

  /** The mean power of the delays that hold no path. */
  private floorPower(): number {
    const { profile } = this;
    let floor = Number.POSITIVE_INFINITY;
    for (let round = 0; round < 3; round++) {
      let sum = 0;
      let count = 0;
      for (let bin = 0; bin < profile.length; bin++) {
        if (profile[bin] > 5 * floor) continue;
        sum += profile[bin];
        count++;
      }
      floor = sum / count;
    }
    return floor;
  }

  /** The latest start of a window of one delay span that holds the peak and the most power. */
  private earliestPath(peak: number): number {
    const { profile } = this;
    const width = 2 * this.spanChips;
    let earliest = peak;
    let gained = 0;
    let mostGained = 0;
    for (let bin = peak - 1; bin >= 0 && bin > peak - width; bin--) {
      gained += profile[bin] - (bin + width < profile.length ? profile[bin + width] : 0);
      if (gained <= mostGained) continue;
      mostGained = gained;
      earliest = bin;
    }
    return earliest;
  }
}
