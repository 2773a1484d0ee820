import { projectionKernel } from "../../kernels/built/projection.js";
import { type Arena, addressOf, type Iq } from "../dsp/arena.js";

/** With unit noise: what is taken off a tap's mean before it counts, and off any lone coefficient. */
const MEAN_THRESHOLD = 2;
const LONE_THRESHOLD = 6;

export interface TapSmootherShape {
  readonly blocks: number;
  /** The distance between two blocks' taps in an array. */
  readonly tapCount: number;
  /** How many polynomials describe a tap over the frame; at most `blocks`. */
  readonly orders: number;
}

/**
 * Takes the noise out of per-block tap estimates, with no knowledge of Doppler or delay profile.
 *
 * Each tap is expanded over the frame in polynomials φ_k that are orthonormal under the blocks'
 * weights, so that every coefficient a[k][l] has noise of variance 1. Its prior variance is taken as
 * (power of tap l)·(share of order k), both read from the coefficients themselves, and it is shrunk
 * by the Wiener factor. A coefficient that stands out alone is kept whatever that model says.
 */
export class TapSmoother {
  /** Input: for each block, the inverse of the noise variance of its taps. */
  readonly weights: Float64Array;
  /** Output: the weighted mean of each tap after shrinking, and its raw slope in change a block. */
  readonly mean: Iq;
  readonly slope: Iq;
  slopeVariance = 0;
  /** Output: the expected power of the error, summed over the taps and averaged over the blocks. */
  errorPower = 0;
  /** Output: how many coefficients were kept, counting parts. */
  freedom = 0;
  /** Output: 1 for each tap that is not zero throughout. */
  readonly isActive: Uint8Array;
  private readonly shape: TapSmootherShape;
  private readonly basis: Float64Array; // [order][block]
  private readonly analysis: Float32Array; // [order][block]
  private readonly synthesis: Float32Array; // [block][order]
  private readonly coefficients: Iq; // [order][tap]
  private readonly tapPower: Float64Array;

  constructor(arena: Arena, shape: TapSmootherShape) {
    const { blocks, orders, tapCount } = shape;
    this.shape = shape;
    this.weights = new Float64Array(blocks);
    this.mean = arena.iq(tapCount);
    this.slope = arena.iq(tapCount);
    this.isActive = new Uint8Array(tapCount);
    this.basis = new Float64Array(orders * blocks);
    this.analysis = arena.f32(orders * blocks);
    this.synthesis = arena.f32(orders * blocks);
    this.coefficients = arena.iq(orders * tapCount);
    this.tapPower = new Float64Array(tapCount);
  }

  /** Smooths the taps [first, end) of every block in place. */
  smooth(taps: Iq, first: number, end: number): void {
    const { basis, coefficients, mean, slope } = this;
    const { blocks, orders, tapCount } = this.shape;
    this.buildBasis();
    this.combine(this.analysis, orders, blocks, taps, coefficients, first, end);
    const slopeOfLine = basis[blocks + 1] - basis[blocks];
    this.slopeVariance = slopeOfLine ** 2;
    for (let tap = first; tap < end; tap++) {
      slope.re[tap] = slopeOfLine * coefficients.re[tapCount + tap];
      slope.im[tap] = slopeOfLine * coefficients.im[tapCount + tap];
    }
    this.shrink(first, end);
    for (let tap = first; tap < end; tap++) {
      mean.re[tap] = basis[0] * coefficients.re[tap];
      mean.im[tap] = basis[0] * coefficients.im[tap];
    }
    this.combine(this.synthesis, blocks, orders, coefficients, taps, first, end);
  }

  /** Stieltjes' recurrence: φ_{k+1} ∝ (t − α)·φ_k − β·φ_{k−1}. */
  private buildBasis(): void {
    const { analysis, basis, synthesis, weights } = this;
    const { blocks, orders } = this.shape;
    basis.fill(1, 0, blocks);
    for (let order = 0; order < orders; order++) {
      const row = order * blocks;
      let energy = 0;
      let moment = 0;
      for (let block = 0; block < blocks; block++) {
        const share = weights[block] * basis[row + block] ** 2;
        energy += share;
        moment += share * block;
      }
      const norm = Math.sqrt(energy);
      const centre = moment / energy;
      for (let block = 0; block < blocks; block++) {
        const value = basis[row + block] / norm;
        basis[row + block] = value;
        analysis[row + block] = value * weights[block];
        synthesis[block * orders + order] = value;
        if (order + 1 < orders)
          basis[row + blocks + block] =
            (block - centre) * value - (order > 0 ? norm * basis[row - blocks + block] : 0);
      }
    }
  }

  private powerAt(order: number, tap: number): number {
    const at = order * this.shape.tapCount + tap;
    return this.coefficients.re[at] ** 2 + this.coefficients.im[at] ** 2;
  }

  private shrink(first: number, end: number): void {
    const { basis, coefficients, isActive, tapPower } = this;
    const { blocks, orders, tapCount } = this.shape;
    // Taps vote on each order's share with their amplitude, so that the strongest does not decide alone.
    let votedPower = 0;
    let totalPower = 0;
    for (let tap = first; tap < end; tap++) {
      let power = Math.max(0, this.powerAt(0, tap) - MEAN_THRESHOLD);
      for (let order = 1; order < orders; order++)
        power += Math.max(0, this.powerAt(order, tap) - LONE_THRESHOLD);
      tapPower[tap] = power;
      votedPower += power * Math.sqrt(power);
      totalPower += power;
    }
    isActive.fill(0);
    this.errorPower = 0;
    this.freedom = 0;
    for (let order = 0; order < orders; order++) {
      let excess = -2 * Math.sqrt(totalPower); // two standard deviations of the vote on noise
      for (let tap = first; tap < end; tap++)
        excess += Math.sqrt(tapPower[tap]) * (this.powerAt(order, tap) - 1);
      const share = excess > 0 ? excess / votedPower : 0;
      let kept = 0;
      for (let tap = first; tap < end; tap++) {
        const prior = share * tapPower[tap];
        const factor = Math.max(prior / (prior + 1), 1 - LONE_THRESHOLD / this.powerAt(order, tap));
        coefficients.re[order * tapCount + tap] *= factor;
        coefficients.im[order * tapCount + tap] *= factor;
        if (factor > 0) isActive[tap] = 1;
        kept += factor;
      }
      let basisEnergy = 0;
      for (let block = 0; block < blocks; block++) basisEnergy += basis[order * blocks + block] ** 2;
      this.errorPower += (kept * basisEnergy) / blocks;
      this.freedom += kept;
    }
  }

  private combine(
    matrix: Float32Array,
    outRows: number,
    rows: number,
    x: Iq,
    out: Iq,
    first: number,
    end: number,
  ): void {
    const { tapCount } = this.shape;
    const at = addressOf(matrix);
    const width = end - first;
    projectionKernel.combineRows(
      at,
      outRows,
      rows,
      addressOf(x.re, first),
      addressOf(out.re, first),
      tapCount,
      width,
    );
    projectionKernel.combineRows(
      at,
      outRows,
      rows,
      addressOf(x.im, first),
      addressOf(out.im, first),
      tapCount,
      width,
    );
  }
}
