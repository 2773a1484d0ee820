// What estimated responses show of the offsets that were left when their symbols were read.
import { vectorKernel } from "../../../kernels/built/vector.js";
import { addressOf, type Iq } from "../../dsp/arena.js";
import { energyOf } from "../../dsp/vector.js";

/** Σ later·conj(earlier) over runs of one array, and the energy of the runs. */
class LagProduct {
  re = 0;
  im = 0;
  /** The mean of the earlier and the later runs' energies. */
  energy = 0;

  clear(): void {
    this.re = 0;
    this.im = 0;
    this.energy = 0;
  }

  add(x: Iq, earlier: number, later: number, count: number): void {
    const { dot } = vectorKernel;
    const earlierRe = addressOf(x.re, earlier);
    const earlierIm = addressOf(x.im, earlier);
    const laterRe = addressOf(x.re, later);
    const laterIm = addressOf(x.im, later);
    this.re += dot(laterRe, earlierRe, count) + dot(laterIm, earlierIm, count);
    this.im += dot(laterIm, earlierRe, count) - dot(laterRe, earlierIm, count);
    this.energy += (energyOf(x, earlier, count) + energyOf(x, later, count)) / 2;
  }

  get magnitude(): number {
    return Math.sqrt(this.re ** 2 + this.im ** 2);
  }

  /** How far the later runs are turned, from −½ to ½. */
  get cycles(): number {
    return Math.atan2(this.im, this.re) / (2 * Math.PI);
  }
}

/** The centre and the width of the delay profile, from the turn between neighbouring subcarriers. */
export class DelayMeter {
  /** Positive when the paths come later than the symbols were read. */
  centreChips = 0;
  /** The square of the rms delay spread, in chips². */
  spreadVariance = 0;
  private readonly subcarriers: number;
  private readonly product = new LagProduct();

  constructor(subcarriers: number) {
    this.subcarriers = subcarriers;
  }

  /** Takes `rows` smoothed responses, from `firstRow`. */
  measure(responses: Iq, firstRow: number, rows: number): void {
    const { product, subcarriers } = this;
    const half = subcarriers / 2;
    product.clear();
    // Each side of DC on its own, since the gap there is twice as wide.
    for (let at = firstRow * subcarriers; at < (firstRow + rows) * subcarriers; at += half)
      product.add(responses, at, at + 1, half - 1);
    const loss = product.energy > 0 ? Math.max(0, 1 - product.magnitude / product.energy) : 0;
    this.centreChips = -product.cycles * subcarriers;
    this.spreadVariance = 2 * loss * (subcarriers / (2 * Math.PI)) ** 2;
  }
}

/** The carrier offset that is left, from the turn between equally spaced blocks of responses. */
export class TurnMeter {
  cyclesPerChip = 0;
  /** Its standard deviation, from noise. */
  deviation = Number.POSITIVE_INFINITY;
  readonly spacingChips: number;
  private readonly subcarriers: number;
  private readonly blockRows: number;
  private readonly blocks: number;
  private readonly product = new LagProduct();

  constructor(subcarriers: number, blockRows: number, blocks: number, spacingChips: number) {
    this.subcarriers = subcarriers;
    this.blockRows = blockRows;
    this.blocks = blocks;
    this.spacingChips = spacingChips;
  }

  /** Takes the first `orders` of a fitter's coefficients in each row, with the blocks from `firstRow` on. */
  measure(coefficients: Iq, firstRow: number, orders: number, noisePower: number): void {
    const { blockRows, product, spacingChips, subcarriers } = this;
    const steps = this.blocks - 1;
    product.clear();
    for (let row = firstRow; row < firstRow + steps * blockRows; row++)
      product.add(coefficients, row * subcarriers, (row + blockRows) * subcarriers, orders);
    // The turns telescope, so only the outer blocks' noise meets the signal; noise meets noise in each step.
    const blockSnr = product.magnitude / (steps * noisePower);
    const variance = 1 / (blockSnr * steps ** 2) + (blockRows * orders) / (2 * steps * blockSnr ** 2);
    this.cyclesPerChip = product.cycles / spacingChips;
    this.deviation =
      blockSnr > 0 ? Math.sqrt(variance) / (2 * Math.PI * spacingChips) : Number.POSITIVE_INFINITY;
  }

  /** Whether the offset stands out of the noise, and turns a block by more than `cycles`. */
  exceeds(cycles: number): boolean {
    return Math.abs(this.cyclesPerChip) > Math.max(2 * this.deviation, cycles / this.spacingChips);
  }
}
