import type { Arena, Iq } from "../../dsp/arena.js";
import { raisedCosine } from "../../dsp/pulses.js";
import { addIq, copyIq } from "../../dsp/vector.js";
import { BLOCK_CHIPS } from "../../frame/single-carrier.js";
import type { ChannelEstimator } from "./channel-estimator.js";

const DERIVATIVE_REACH_TAPS = 6;
export const LARGE_SLIDE_CHIPS = 0.5;
const SLIDE_SAMPLES = 16;
/** Where the paths fall between chips, the measured drift is off by up to this share. */
const DRIFT_SCALE_ERROR = 0.15;

/**
 * What a frame's channel estimate says of the offsets that are left. A carrier offset turns the whole
 * response from block to block. A clock error ε slides it along the delay axis: ∂h/∂t = ε·∂h/∂τ.
 */
export class ResidualOffsets {
  cyclesPerChip = 0;
  clockError = 0;
  /** From noise, and from fading: whatever else changes the response could pass for a slide. */
  clockVariance = 0;
  private readonly pulseSlope: Float64Array;
  private readonly response: Iq;
  private readonly change: Iq;
  private changeEnergy = 0;
  private derivativeEnergy = 0;
  private agreement = 0;

  constructor(arena: Arena, rollOff: number, tapCount: number) {
    this.response = arena.iq(tapCount);
    this.change = arena.iq(tapCount);
    const delta = 1e-4;
    this.pulseSlope = Float64Array.from({ length: 2 * DERIVATIVE_REACH_TAPS + 1 }, (_, index) => {
      const time = index - DERIVATIVE_REACH_TAPS;
      return (raisedCosine(rollOff, time + delta) - raisedCosine(rollOff, time - delta)) / (2 * delta);
    });
  }

  /** `mayBeLarge` says that the clock is not yet known well enough to rule out a slide of a chip. */
  measure(estimator: ChannelEstimator, mayBeLarge: boolean): void {
    this.measureTurn(estimator);
    if (mayBeLarge) {
      this.measureLargeSlide(estimator);
      if (Math.abs(this.clockError) * estimator.channel.chipCount > LARGE_SLIDE_CHIPS) return;
    }
    this.measureSmallSlide(estimator);
  }

  private measureTurn({ channel }: ChannelEstimator): void {
    const { activeCount, activeDelays, blockCount, tapCount } = channel;
    const { re, im } = channel.taps;
    let sumRe = 0;
    let sumIm = 0;
    for (let block = 1; block < blockCount; block++) {
      for (let index = 0; index < activeCount; index++) {
        const now = block * tapCount + activeDelays[index];
        const before = now - tapCount;
        sumRe += re[now] * re[before] + im[now] * im[before];
        sumIm += im[now] * re[before] - re[now] * im[before];
      }
    }
    this.cyclesPerChip = Math.atan2(sumIm, sumRe) / (2 * Math.PI * BLOCK_CHIPS);
  }

  /** A straight line through each tap is the sharpest measure, as long as the slide is under a chip. */
  private measureSmallSlide({ smoother, firstDelay, endDelay }: ChannelEstimator): void {
    this.clearSums();
    this.addChange(smoother.mean, smoother.slope, firstDelay, endDelay);
    // Noise counts once, on the line of the slide, not once for every tap.
    const noise = smoother.slopeVariance;
    this.solve(noise + Math.max(0, this.unexplained - (endDelay - firstDelay) * noise));
  }

  /** A longer slide shows only between neighbouring blocks. */
  private measureLargeSlide({ channel, firstDelay, endDelay }: ChannelEstimator): void {
    const { blockCount, tapCount, taps } = channel;
    const { change, response } = this;
    this.clearSums();
    for (let sample = 0; sample < SLIDE_SAMPLES; sample++) {
      const at = tapCount * Math.floor(((sample + 0.5) * (blockCount - 1)) / SLIDE_SAMPLES);
      copyIq(taps, at, response, 0, tapCount);
      copyIq(taps, at + tapCount, change, 0, tapCount);
      addIq(response, 0, -1, change, 0, tapCount);
      this.addChange(response, change, firstDelay, endDelay);
    }
    this.solve(this.unexplained);
  }

  private clearSums(): void {
    this.changeEnergy = 0;
    this.derivativeEnergy = 0;
    this.agreement = 0;
  }

  /** Adds a response's change over one block to the least-squares fit against its derivative in delay. */
  private addChange(response: Iq, change: Iq, first: number, end: number): void {
    // The part of the change that is a multiple of the response is flat fading or carrier offset.
    let power = Number.MIN_VALUE;
    let alongRe = 0;
    let alongIm = 0;
    for (let tap = first; tap < end; tap++) {
      power += response.re[tap] ** 2 + response.im[tap] ** 2;
      alongRe += change.re[tap] * response.re[tap] + change.im[tap] * response.im[tap];
      alongIm += change.im[tap] * response.re[tap] - change.re[tap] * response.im[tap];
    }
    for (let tap = first; tap < end; tap++) {
      const restRe = change.re[tap] - (alongRe * response.re[tap] - alongIm * response.im[tap]) / power;
      const restIm = change.im[tap] - (alongRe * response.im[tap] + alongIm * response.re[tap]) / power;
      let derivativeRe = 0;
      let derivativeIm = 0;
      const reach = Math.min(end, tap + DERIVATIVE_REACH_TAPS + 1);
      for (let other = Math.max(first, tap - DERIVATIVE_REACH_TAPS); other < reach; other++) {
        const weight = this.pulseSlope[tap - other + DERIVATIVE_REACH_TAPS];
        derivativeRe += weight * response.re[other];
        derivativeIm += weight * response.im[other];
      }
      this.changeEnergy += restRe ** 2 + restIm ** 2;
      this.derivativeEnergy += derivativeRe ** 2 + derivativeIm ** 2;
      this.agreement += restRe * derivativeRe + restIm * derivativeIm;
    }
  }

  private get unexplained(): number {
    return this.changeEnergy - this.agreement ** 2 / this.derivativeEnergy;
  }

  private solve(errorEnergy: number): void {
    const isKnown = this.derivativeEnergy > 0;
    this.clockError = isKnown ? this.agreement / this.derivativeEnergy / BLOCK_CHIPS : 0;
    const variance = isKnown ? errorEnergy / this.derivativeEnergy / BLOCK_CHIPS ** 2 : 1;
    this.clockVariance = variance + (DRIFT_SCALE_ERROR * this.clockError) ** 2;
  }
}
