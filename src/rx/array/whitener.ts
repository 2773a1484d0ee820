import { vectorKernel } from "../../../kernels/built/vector.js";
import { addressOf, type Iq } from "../../dsp/arena.js";
import { scaleIq } from "../../dsp/vector.js";
import type { ArrayFrame } from "../../frame/array.js";

/** The noise counts as coming from a direction when its eigenvalues' geometric mean is under this share of their mean. */
const WHITE_SHARE = 0.8;
/** Fewer samples for each antenna than this give a covariance that is too rough to use. */
const LEAST_SAMPLES = 16;
/** Added to the diagonal, as a share of the pilots' energy: rounding leaves less than this. */
const LOADING = 1e-4;

/**
 * Nulls what does not belong to the frame, such as a terminal that ignores its commands. What the pilots
 * leave unexplained has the covariance C = L·D·Lᴴ over the antennas; the chips are multiplied by D^(−½)·L⁻¹.
 */
export class Whitener {
  /** The lower triangle of C, and after `factorise` that of L, with D on the diagonal. */
  private readonly re: Float64Array;
  private readonly im: Float64Array;
  private readonly antennas: number;

  constructor(private readonly frame: ArrayFrame) {
    this.antennas = frame.format.antennas;
    this.re = new Float64Array(this.antennas ** 2);
    this.im = new Float64Array(this.antennas ** 2);
  }

  /** Returns whether it has changed `bodies`. A pilot gain g explains the energy pilotBits·|g|². */
  whiten(bodies: readonly Iq[], pilotGains: Iq, pilotBits: number): boolean {
    const { antennas, re } = this;
    const { format, pilotChips, segments } = this.frame;
    if (segments.length * (pilotChips - format.users) < LEAST_SAMPLES * antennas) return false;
    const mean = this.measure(bodies, pilotGains, pilotBits);
    this.factorise();
    let share = 1;
    for (let row = 0; row < antennas; row++) share *= (re[row * antennas + row] / mean) ** (1 / antennas);
    if (!(share > 0 && share < WHITE_SHARE)) return false;
    this.apply(bodies, mean);
    return true;
  }

  /** Returns the mean of C's diagonal. */
  private measure(bodies: readonly Iq[], gains: Iq, pilotBits: number): number {
    const { antennas, im, re } = this;
    let energy = 0;
    let trace = 0;
    for (let row = 0; row < antennas; row++)
      for (let column = 0; column <= row; column++) {
        const x = bodies[row];
        const y = bodies[column];
        let sumRe = this.overPilots(x.re, y.re) + this.overPilots(x.im, y.im);
        let sumIm = this.overPilots(x.im, y.re) - this.overPilots(x.re, y.im);
        if (column === row) energy += sumRe;
        for (let i = row, k = column; i < gains.re.length; i += antennas, k += antennas) {
          sumRe -= pilotBits * (gains.re[i] * gains.re[k] + gains.im[i] * gains.im[k]);
          sumIm -= pilotBits * (gains.im[i] * gains.re[k] - gains.re[i] * gains.im[k]);
        }
        if (column === row) trace += sumRe;
        re[row * antennas + column] = sumRe;
        im[row * antennas + column] = sumIm;
      }
    const loading = (LOADING * energy) / antennas;
    for (let row = 0; row < antennas; row++) re[row * antennas + row] += loading;
    return trace / antennas + loading;
  }

  private overPilots(x: Float32Array, y: Float32Array): number {
    let sum = 0;
    for (const { bodyStart, headChips } of this.frame.segments) {
      const start = bodyStart + headChips;
      sum += vectorKernel.dot(addressOf(x, start), addressOf(y, start), this.frame.pilotChips);
    }
    return sum;
  }

  private factorise(): void {
    const { antennas, im, re } = this;
    for (let pivot = 0; pivot < antennas; pivot++) {
      const diagonal = re[pivot * antennas + pivot];
      for (let row = pivot + 1; row < antennas; row++) {
        const at = row * antennas + pivot;
        re[at] /= diagonal;
        im[at] /= diagonal;
        for (let column = pivot + 1; column <= row; column++) {
          const other = column * antennas + pivot;
          re[row * antennas + column] -= diagonal * (re[at] * re[other] + im[at] * im[other]);
          im[row * antennas + column] -= diagonal * (im[at] * re[other] - re[at] * im[other]);
        }
      }
    }
  }

  private apply(bodies: readonly Iq[], mean: number): void {
    const { antennas, im, re } = this;
    const count = this.frame.plan.bodyChips;
    for (let pivot = 0; pivot < antennas; pivot++) {
      const from = bodies[pivot];
      for (let row = pivot + 1; row < antennas; row++) {
        const at = row * antennas + pivot;
        const to = bodies[row];
        addScaled(from.re, -re[at], to.re, count);
        addScaled(from.im, im[at], to.re, count);
        addScaled(from.im, -re[at], to.im, count);
        addScaled(from.re, -im[at], to.im, count);
      }
      scaleIq(from, 0, Math.sqrt(mean / re[pivot * antennas + pivot]), from, 0, count);
    }
  }
}

function addScaled(x: Float32Array, gain: number, sum: Float32Array, count: number): void {
  vectorKernel.combine(addressOf(x), gain, addressOf(sum), 1, 0, addressOf(sum), count);
}
