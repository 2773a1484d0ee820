import { projectionKernel } from "../../../kernels/built/projection.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { energyOf } from "../../dsp/vector.js";
import { binOf } from "../../frame/ofdm.js";

export interface ResponseFitterShape {
  readonly subcarriers: number;
  /** The most responses that are fitted together. */
  readonly rows: number;
  /** Polynomials. Paths within ±τ chips take about π·τ + 5; a comb of P pilots bears about 2.5·√P. */
  readonly orders: number;
  /** Pilots lie on the subcarriers first, first + step, …; by default on all. */
  readonly comb?: { readonly first: number; readonly step: number };
}

const bases = new Map<string, readonly Float64Array[]>();

/** Polynomials in frequency, on all subcarriers, that are orthonormal over the comb (Lanczos). */
function basisOf(subcarriers: number, orders: number, first: number, step: number): readonly Float64Array[] {
  const key = [subcarriers, orders, first, step].join();
  const known = bases.get(key);
  if (known !== undefined) return known;
  const dot = (a: Float64Array, b: Float64Array): number => {
    let sum = 0;
    for (let f = first; f < subcarriers; f += step) sum += a[f] * b[f];
    return sum;
  };
  const basis: Float64Array[] = [];
  for (let order = 0; order < orders; order++) {
    const next = new Float64Array(subcarriers).fill(1);
    if (order > 0)
      for (let f = 0; f < subcarriers; f++) next[f] = binOf(f, subcarriers) * basis[order - 1][f];
    for (const earlier of basis) {
      const share = dot(next, earlier);
      for (let f = 0; f < subcarriers; f++) next[f] -= share * earlier[f];
    }
    const norm = Math.sqrt(dot(next, next));
    basis.push(next.map((value) => value / norm));
  }
  bases.set(key, basis);
  return basis;
}

/**
 * Takes the noise out of frequency responses, with no knowledge of the delay profile.
 *
 * A response is expanded in orthonormal polynomials of frequency, so each coefficient has the noise of
 * one pilot. Unlike taps one chip apart, they do not leak at fractional delays or at the band's edges:
 * a flat channel takes one, and paths within ±τ chips of zero about π·τ more. `analyse` and `synthesise`
 * alone are least squares; with `shrink` between them they approach the MMSE estimate.
 */
export class ResponseFitter {
  /** Coefficient i of a row lies at row·subcarriers + i. */
  readonly coefficients: Iq;
  /** The coefficients in use: all after `analyse`, and fewer after `truncate` or `shrink`. */
  usedOrders = 0;
  /** Output of `shrink`: the coefficients kept in a row, counting parts. */
  freedom = 0;
  private readonly subcarriers: number;
  private readonly orders: number;
  private readonly pilots: number;
  private readonly analysis: Float32Array; // [subcarrier][order], both of length `subcarriers`
  private readonly synthesis: Float32Array; // [order][subcarrier]
  private readonly meanPower: Float64Array;

  constructor(
    arena: Arena,
    { subcarriers, rows, orders, comb = { first: 0, step: 1 } }: ResponseFitterShape,
  ) {
    this.subcarriers = subcarriers;
    this.pilots = Math.ceil((subcarriers - comb.first) / comb.step);
    this.orders = Math.min(orders, this.pilots);
    this.coefficients = arena.iq(rows * subcarriers);
    this.analysis = arena.f32(subcarriers * subcarriers);
    this.synthesis = arena.f32(this.orders * subcarriers);
    this.meanPower = new Float64Array(this.orders);
    basisOf(subcarriers, this.orders, comb.first, comb.step).forEach((polynomial, order) => {
      this.synthesis.set(polynomial, order * subcarriers);
      for (let f = comb.first; f < subcarriers; f += comb.step)
        this.analysis[f * subcarriers + order] = polynomial[f];
    });
  }

  /** `measured` has `rows` responses in turn, each the received pilots over the sent ones. */
  analyse(measured: Iq, rows: number): void {
    const { coefficients, orders, subcarriers } = this;
    const basis = addressOf(this.analysis);
    const { combineRows } = projectionKernel;
    combineRows(
      addressOf(measured.re),
      rows,
      subcarriers,
      basis,
      addressOf(coefficients.re),
      subcarriers,
      orders,
    );
    combineRows(
      addressOf(measured.im),
      rows,
      subcarriers,
      basis,
      addressOf(coefficients.im),
      subcarriers,
      orders,
    );
    this.usedOrders = orders;
  }

  /** One pilot's noise power, from what `analyse` left unexplained. `measured` is zero off the comb. */
  residualPower(measured: Iq, rows: number): number {
    const { orders, subcarriers } = this;
    const total = energyOf(measured, 0, rows * subcarriers);
    let left = total;
    for (let row = 0; row < rows; row++) left -= energyOf(this.coefficients, row * subcarriers, orders);
    // The difference of two f32 sums says nothing below this share of them.
    return Math.max(left, 1e-6 * total) / (rows * (this.pilots - orders));
  }

  /** Drops the high orders that hold only noise, judged over all rows (Mallows' Cp). One always stays. */
  truncate(rows: number, noisePower: number): void {
    const { meanPower, subcarriers } = this;
    const { re, im } = this.coefficients;
    const price = noisePower * (1.5 + 1.5 / Math.sqrt(rows));
    let profit = 0;
    let kept = 1;
    for (let order = 0; order < this.usedOrders; order++) {
      let sum = 0;
      for (let at = order; at < rows * subcarriers; at += subcarriers) sum += re[at] ** 2 + im[at] ** 2;
      meanPower[order] = sum / rows;
      if (order > 0) profit += meanPower[order] - price;
      if (profit <= 0) continue;
      profit = 0;
      kept = order + 1;
    }
    this.usedOrders = kept;
  }

  /** Truncates, and weighs each order by its Wiener factor. The rows share one delay profile. */
  shrink(rows: number, noisePower: number): void {
    const { meanPower, subcarriers } = this;
    const { re, im } = this.coefficients;
    this.truncate(rows, noisePower);
    this.freedom = 0;
    for (let order = 0; order < this.usedOrders; order++) {
      const factor = meanPower[order] > noisePower ? 1 - noisePower / meanPower[order] : 0;
      this.freedom += factor;
      for (let at = order; at < rows * subcarriers; at += subcarriers) {
        re[at] *= factor;
        im[at] *= factor;
      }
    }
  }

  /** Writes one row's response on all subcarriers into a row of `out`. */
  synthesise(row: number, out: Iq, outRow: number): void {
    const { coefficients, subcarriers, usedOrders } = this;
    const basis = addressOf(this.synthesis);
    const from = row * subcarriers;
    const to = outRow * subcarriers;
    const { combineRows } = projectionKernel;
    combineRows(
      addressOf(coefficients.re, from),
      1,
      usedOrders,
      basis,
      addressOf(out.re, to),
      subcarriers,
      subcarriers,
    );
    combineRows(
      addressOf(coefficients.im, from),
      1,
      usedOrders,
      basis,
      addressOf(out.im, to),
      subcarriers,
      subcarriers,
    );
  }
}
