import type { Arena } from "../../dsp/arena.js";
import { HermitianInverter, type Matrices } from "../../dsp/linear-algebra.js";
import { SUBCARRIERS, SYMBOL_BITS } from "./parameters.js";
import type { Signatures } from "./signatures.js";

/** There is one system, in the first lane of the narrowest batch. */
const LANES = 4;

/**
 * The MMSE detector for users that sent with different interleavers. Any bit of one may then share
 * subcarriers with any bit of another, so a whole OFDM symbol is one system of K·M unknowns.
 */
export class BlockSolver {
  /** P_kk for user k and bit m, at k·M + m. */
  readonly diagonal: Float32Array;
  private readonly inverter: HermitianInverter;
  /** Where each subcarrier lies in the chip order of each user. */
  private readonly places: Int32Array;

  constructor(
    arena: Arena,
    private readonly signatures: Signatures,
  ) {
    const users = signatures.matchedFilters.rows;
    this.inverter = new HermitianInverter(arena, users * SYMBOL_BITS, LANES, signatures.isWidelyLinear);
    this.diagonal = arena.f32(users * SYMBOL_BITS);
    this.places = new Int32Array(users * SUBCARRIERS);
  }

  useOrder(user: number, order: Int32Array): void {
    for (let place = 0; place < SUBCARRIERS; place++) this.places[user * SUBCARRIERS + order[place]] = place;
  }

  /** Inverts C + diag(loads) for the signatures as they stand, each gathered in its user's own order. */
  invert(loads: Float32Array): void {
    const { inverter, diagonal } = this;
    inverter.matrices.re.fill(0);
    inverter.matrices.im?.fill(0);
    for (let user = 0; user < loads.length; user++) {
      inverter.loads.fill(loads[user], user * SYMBOL_BITS, (user + 1) * SYMBOL_BITS);
      for (let other = 0; other <= user; other++) this.correlate(user, other);
    }
    inverter.invert();
    for (let row = 0; row < diagonal.length; row++) diagonal[row] = inverter.diagonal[row * LANES];
  }

  /** out = Re(P·matched). Both have a row for each user and a column for each symbol, alike in layout. */
  solve(matched: Matrices, out: Matrices): void {
    const { re, im, rows } = this.inverter.matrices;
    for (let symbol = 0; symbol < out.columns; symbol++)
      for (let row = 0, entry = 0; row < rows; row++) {
        const first = out.start + symbol * SYMBOL_BITS;
        let sum = 0;
        for (let user = 0; user < out.rows; user++)
          for (let at = first + user * out.rowStride, m = 0; m < SYMBOL_BITS; m++, at++, entry += LANES)
            sum += re[entry] * matched.re[at] - (im && matched.im ? im[entry] * matched.im[at] : 0);
        out.re[first + Math.floor(row / SYMBOL_BITS) * out.rowStride + (row % SYMBOL_BITS)] = sum;
      }
  }

  /** Adds each subcarrier's conj(S_user)·S_other to the entry of the two bits that meet on it. */
  private correlate(user: number, other: number): void {
    const { places } = this;
    const { matrices } = this.inverter;
    const { re, im = re } = this.signatures.matchedFilters;
    const stride = this.signatures.antennas * SUBCARRIERS;
    for (let f = 0; f < SUBCARRIERS; f++) {
      const own = places[user * SUBCARRIERS + f];
      const theirs = places[other * SUBCARRIERS + f];
      const row = user * SYMBOL_BITS + (own % SYMBOL_BITS);
      const entry = (row * matrices.rows + other * SYMBOL_BITS + (theirs % SYMBOL_BITS)) * LANES;
      for (let antenna = 0; antenna < stride; antenna += SUBCARRIERS) {
        const i = user * stride + antenna + own;
        const j = other * stride + antenna + theirs;
        matrices.re[entry] += re[i] * re[j] + im[i] * im[j];
        if (matrices.im) matrices.im[entry] += re[i] * im[j] - im[i] * re[j];
      }
    }
  }
}
