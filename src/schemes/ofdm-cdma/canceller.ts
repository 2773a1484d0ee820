import { combKernel } from "../../../kernels/built/comb.js";
import { roundUp } from "../../common/units.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import type { GridChannel, GridFormat } from "../grid.js";
import { CHIPS_A_BIT, SUBCARRIERS } from "./parameters.js";
import type { MatchedPass } from "./receivers.js";

/** A signature or a residual: 64 real parts, then 64 imaginary ones. */
export const SIGNATURE_VALUES = 2 * SUBCARRIERS;
const LEAST_NOISE = 1e-24;

export function noiseOf(channel: GridChannel): number {
  return Math.max(channel.noisePower, LEAST_NOISE);
}

/** What is believed of every user's coded bits, and the cancellation of those beliefs from the cells. */
export class Canceller {
  readonly symbols: number;
  /** A user's chip words, soft bits and LLRs start this far after the last user's. */
  readonly stride: number;
  readonly chips: Int32Array;
  readonly soft: Float32Array;
  readonly llrs: Float32Array;
  /** The `openCount` users that are still to be decoded, then the confirmed ones, up to `presentCount`. */
  readonly order: Int32Array;
  openCount = 0;
  presentCount = 0;
  /** For an even and an odd symbol: the residual, then the signatures in `order`. */
  readonly columns: readonly Float32Array[];
  private readonly scratch: Float32Array;

  constructor(arena: Arena, { symbols, users }: GridFormat) {
    this.symbols = symbols;
    this.stride = roundUp(2 * symbols, 4);
    this.chips = arena.i32(users * this.stride);
    this.soft = arena.f32(users * this.stride);
    this.llrs = arena.f32(users * this.stride);
    this.order = arena.i32(users);
    this.columns = [0, 1].map(() => arena.f32((users + 1) * SIGNATURE_VALUES));
    this.scratch = arena.f32(4 * users);
  }

  /** Fills `columns[symbol mod 2]`. */
  cancel(received: Iq, channel: GridChannel, symbol: number): void {
    const start = channel.startOf(Math.floor(symbol / channel.segmentSymbols));
    const columns = this.columns[symbol & 1];
    combKernel.cancel(
      addressOf(received.re, symbol * SUBCARRIERS),
      addressOf(received.im, symbol * SUBCARRIERS),
      addressOf(channel.response.re, start),
      addressOf(channel.response.im, start),
      addressOf(this.chips, 2 * symbol),
      addressOf(this.soft, 2 * symbol),
      this.stride,
      addressOf(this.order),
      this.presentCount,
      addressOf(columns, SIGNATURE_VALUES),
      addressOf(columns),
    );
  }

  /** Writes the open users' LLRs from their matched filters. */
  match(received: Iq, channel: GridChannel, { countsResidual }: MatchedPass): void {
    const noise = noiseOf(channel);
    for (let symbol = 0; symbol < this.symbols; symbol++) {
      const columns = this.columns[symbol & 1];
      this.cancel(received, channel, symbol);
      combKernel.match(
        addressOf(columns, SIGNATURE_VALUES),
        addressOf(columns),
        addressOf(this.soft, 2 * symbol),
        addressOf(this.llrs, 2 * symbol),
        this.stride,
        addressOf(this.order),
        this.openCount,
        noise,
        countsResidual ? 1 / CHIPS_A_BIT : 0,
        addressOf(this.scratch),
      );
    }
  }
}
