import { raisedCosine } from "../../dsp/pulses.js";
import { BLOCK_CHIPS } from "../../frame/single-carrier.js";
import type { ChannelEstimator } from "./channel-estimator.js";

const DERIVATIVE_REACH_TAPS = 6;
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

  constructor(rollOff: number) {
    const delta = 1e-4;
    this.pulseSlope = Float64Array.from({ length: 2 * DERIVATIVE_REACH_TAPS + 1 }, (_, index) => {
      const time = index - DERIVATIVE_REACH_TAPS;
      return (raisedCosine(rollOff, time + delta) - raisedCosine(rollOff, time - delta)) / (2 * delta);
    });
  }

  measure(estimator: ChannelEstimator): void {
    this.measureTurn(estimator);
    this.measureSlide(estimator);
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

  private measureSlide({ smoother, firstDelay, endDelay }: ChannelEstimator): void {
    const { mean, slope, slopeVariance } = smoother;
    // The part of the slope that is a multiple of the response is flat fading or carrier offset.
    let power = 0;
    let alongRe = 0;
    let alongIm = 0;
    for (let tap = firstDelay; tap < endDelay; tap++) {
      power += mean.re[tap] ** 2 + mean.im[tap] ** 2;
      alongRe += slope.re[tap] * mean.re[tap] + slope.im[tap] * mean.im[tap];
      alongIm += slope.im[tap] * mean.re[tap] - slope.re[tap] * mean.im[tap];
    }
    let restEnergy = 0;
    let derivativeEnergy = 0;
    let agreement = 0;
    for (let tap = firstDelay; tap < endDelay; tap++) {
      const restRe = slope.re[tap] - (alongRe * mean.re[tap] - alongIm * mean.im[tap]) / power;
      const restIm = slope.im[tap] - (alongRe * mean.im[tap] + alongIm * mean.re[tap]) / power;
      let derivativeRe = 0;
      let derivativeIm = 0;
      const end = Math.min(endDelay, tap + DERIVATIVE_REACH_TAPS + 1);
      for (let other = Math.max(firstDelay, tap - DERIVATIVE_REACH_TAPS); other < end; other++) {
        const weight = this.pulseSlope[tap - other + DERIVATIVE_REACH_TAPS];
        derivativeRe += weight * mean.re[other];
        derivativeIm += weight * mean.im[other];
      }
      restEnergy += restRe ** 2 + restIm ** 2;
      derivativeEnergy += derivativeRe ** 2 + derivativeIm ** 2;
      agreement += restRe * derivativeRe + restIm * derivativeIm;
    }
    if (!(derivativeEnergy > 0)) {
      this.clockError = 0;
      this.clockVariance = 1;
      return;
    }
    const unexplained =
      restEnergy - agreement ** 2 / derivativeEnergy - (endDelay - firstDelay) * slopeVariance;
    this.clockError = agreement / derivativeEnergy / BLOCK_CHIPS;
    this.clockVariance =
      (slopeVariance + Math.max(0, unexplained)) / derivativeEnergy / BLOCK_CHIPS ** 2 +
      (DRIFT_SCALE_ERROR * this.clockError) ** 2;
  }
}
