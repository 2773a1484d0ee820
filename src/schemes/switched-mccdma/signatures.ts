import { chipGridKernel } from "../../../kernels/built/chip-grid.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import {
  adjoint,
  HermitianInverter,
  type Matrices,
  matricesOver,
  multiply,
  transposed,
} from "../../dsp/linear-algebra.js";
import { BIT_CHIPS, type McParameters, SUBCARRIERS, SYMBOL_BITS } from "./parameters.js";

/** Keeps a noiseless, silent channel from giving 0/0. */
const LEAST_NOISE_POWER = 1e-20;

/**
 * For each of the M bits of an OFDM symbol, the matrix S[(a,n), k] = H[k,a,f_n]·s_k[n] of received
 * signatures, and C = S^H·S. The widely linear receiver keeps only the real part of C.
 */
export class Signatures {
  /** A · N */
  readonly length: number;
  /** The antennas that one receiver has. */
  readonly antennas: number;
  readonly isWidelyLinear: boolean;
  /** Holds C after `correlate`. */
  readonly inverter: HermitianInverter;
  /** The conjugate of S, in chip order: user k, antenna a, chip n and bit m at ((k·A + a)·N + n)·M + m. */
  readonly matchedFilters: Matrices;
  private readonly values: Iq;
  private readonly matrices: Matrices;
  /** The codes, with zeros for a user that is absent. */
  private readonly codes: Float32Array;

  constructor(arena: Arena, { link, users, antennas, receiver }: McParameters) {
    this.antennas = link === "up" ? antennas : 1;
    this.length = this.antennas * BIT_CHIPS;
    this.isWidelyLinear = receiver === "wlmmse";
    this.inverter = new HermitianInverter(arena, users, SYMBOL_BITS, this.isWidelyLinear);
    this.values = arena.iq(users * this.antennas * SUBCARRIERS);
    this.matrices = transposed(matricesOver(this.values, users, this.length, SYMBOL_BITS));
    this.matchedFilters = adjoint(this.matrices);
    this.codes = arena.f32(users * BIT_CHIPS);
  }

  /** v: the noise in each dimension that the receiver uses. */
  loadOf(noisePower: number): number {
    return Math.max(noisePower, LEAST_NOISE_POWER) / (this.isWidelyLinear ? 2 : 1);
  }

  useCodes(codes: Float32Array, present: Uint8Array): void {
    this.codes.set(codes);
    for (let user = 0; user < present.length; user++)
      if (present[user] === 0) this.codes.fill(0, user * BIT_CHIPS, (user + 1) * BIT_CHIPS);
  }

  /** Fills the columns of `count` users from H[k,a,f], which lies at start + (k·A + a)·F + f. */
  gather(response: Iq, start: number, order: Int32Array, firstUser: number, count: number): void {
    const stride = this.antennas * SUBCARRIERS;
    const code = addressOf(this.codes, firstUser * BIT_CHIPS);
    for (let rail = 0; rail < 2; rail++)
      for (let at = firstUser * stride, end = at + stride; at < end; at += SUBCARRIERS) {
        const from = addressOf(rail === 0 ? response.re : response.im, start + at);
        const to = addressOf(rail === 0 ? this.values.re : this.values.im, at);
        chipGridKernel.gather(from, stride, addressOf(order), code, BIT_CHIPS, to, stride, count);
      }
  }

  correlate(): void {
    multiply(this.matchedFilters, this.matrices, this.inverter.matrices, true);
  }
}
