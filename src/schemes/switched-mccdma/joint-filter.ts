import { chipGridKernel } from "../../../kernels/built/chip-grid.js";
import { vectorKernel } from "../../../kernels/built/vector.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import {
  allocateMatrices,
  type Matrices,
  matricesOver,
  multiply,
  transposed,
} from "../../dsp/linear-algebra.js";
import type { GridChannel } from "../grid.js";
import { BlockSolver } from "./block-solver.js";
import { BIT_CHIPS, indexBitsOf, type McParameters, SUBCARRIERS, SYMBOL_BITS } from "./parameters.js";
import { Signatures } from "./signatures.js";
import type { Tables } from "./tables.js";

/**
 * Joint MMSE estimates of all users' symbols, given prior means b̄ and a prior variance V_k for each user:
 * with D = diag(v/V_k) and P = (C + D)^−1, the output is Re P·(S^H·r + D·b̄). Without priors that is
 * z = (C + v·I)^−1·S^H·r. P is computed once a segment.
 */
export class JointFilter {
  // These three hold each user's symbols in turn.
  /** Input. */
  readonly means: Float32Array;
  /** Outputs: unbiased, and free of a symbol's own prior. */
  readonly estimates: Float32Array;
  readonly llrs: Float32Array;
  /** Input: V_k. */
  readonly variances: Float64Array;
  private readonly signatures: Signatures;
  private readonly blockSolver: BlockSolver | undefined;
  /** The interleaver that each user took. */
  private readonly indices: Int32Array;
  private isMixed = false;
  private readonly ones: Float32Array;
  // These have a column for each symbol of a segment.
  private readonly chips: Matrices;
  private readonly matched: Matrices;
  private readonly outputs: Matrices;
  // The rows of the signatures and of `matched` for users that share an interleaver.
  private readonly userFilter: Matrices;
  private readonly userMatched: Matrices;

  constructor(
    arena: Arena,
    private readonly parameters: McParameters,
    private readonly tables: Tables,
  ) {
    const { link, users, packetSymbols } = parameters;
    const signatures = new Signatures(arena, parameters);
    this.signatures = signatures;
    const mayMix = link === "up" && indexBitsOf(parameters) > 0;
    this.blockSolver = mayMix ? new BlockSolver(arena, signatures) : undefined;
    this.indices = new Int32Array(users);
    this.ones = arena.f32(BIT_CHIPS).fill(1);
    this.variances = new Float64Array(users);
    this.means = arena.f32(users * packetSymbols * SYMBOL_BITS);
    this.estimates = arena.f32(this.means.length);
    this.llrs = arena.f32(this.means.length);
    this.chips = transposed(allocateMatrices(arena, packetSymbols, signatures.length, SYMBOL_BITS));
    this.matched = allocateMatrices(arena, users, packetSymbols, SYMBOL_BITS, signatures.isWidelyLinear);
    this.outputs = matricesOver({ re: arena.f32(this.means.length) }, users, packetSymbols, SYMBOL_BITS);
    this.userFilter = { ...signatures.matchedFilters, rows: 1 };
    this.userMatched = { ...this.matched, rows: 1 };
  }

  /** Starts a frame, with the codes that the tables hold now. A mobile follows the index of `leader`. */
  begin(present: Uint8Array, indices: Int32Array, leader: number): void {
    const { tables, blockSolver } = this;
    const mask = tables.orders.length - 1;
    this.signatures.useCodes(tables.codes, present);
    this.isMixed = false;
    for (let user = 0; user < present.length; user++) {
      this.indices[user] = indices[blockSolver && present[user] ? user : leader] & mask;
      if (this.indices[user] !== this.indices[0]) this.isMixed = true;
    }
    if (this.isMixed)
      for (let user = 0; user < present.length; user++)
        blockSolver?.useOrder(user, tables.orders[this.indices[user]]);
  }

  run(received: Iq, channel: GridChannel): void {
    const { signatures, chips, matched, outputs, userMatched } = this;
    const { packetSymbols } = this.parameters;
    const { loads } = signatures.inverter;
    const noise = signatures.loadOf(channel.noisePower);
    for (let user = 0; user < loads.length; user++) loads[user] = noise / this.variances[user];
    for (let segment = 0; segment < channel.segmentCount; segment++) {
      const first = segment * channel.segmentSymbols;
      const count = Math.min(channel.segmentSymbols, packetSymbols - first);
      chips.columns = matched.columns = outputs.columns = userMatched.columns = count;
      matched.start = outputs.start = first * SYMBOL_BITS;
      this.match(received, first, channel.response, channel.startOf(segment));
      this.unbias(this.solve(), (signatures.isWidelyLinear ? 2 : 4) / noise);
    }
  }

  /** matched = S^H·r + D·b̄ */
  private match(received: Iq, firstSymbol: number, response: Iq, start: number): void {
    const { signatures, matched, userFilter, userMatched, indices } = this;
    const { users } = this.parameters;
    // Neighbours with the same interleaver go together; as a rule that is everyone.
    for (let user = 0, end = 0; user < users; user = end) {
      while (end < users && indices[end] === indices[user]) end++;
      const order = this.tables.orders[indices[user]];
      signatures.gather(response, start, order, user, end - user);
      this.deinterleave(received, firstSymbol, order);
      userFilter.start = user * userFilter.rowStride;
      userMatched.start = matched.start + user * matched.rowStride;
      userFilter.rows = userMatched.rows = end - user;
      multiply(userFilter, this.chips, userMatched);
    }
    for (let user = 0, at = matched.start; user < users; user++, at += matched.rowStride) {
      if (this.variances[user] === 1) continue;
      const sum = addressOf(matched.re, at);
      const load = signatures.inverter.loads[user];
      vectorKernel.combine(addressOf(this.means, at), load, sum, 1, 0, sum, matched.columns * SYMBOL_BITS);
    }
  }

  private deinterleave(received: Iq, firstSymbol: number, order: Int32Array): void {
    const { re, im = re, columns, columnStride } = this.chips;
    for (let antenna = 0; antenna < this.signatures.antennas; antenna++)
      for (let rail = 0; rail < 2; rail++) {
        const start = (antenna * this.parameters.packetSymbols + firstSymbol) * SUBCARRIERS;
        const from = addressOf(rail === 0 ? received.re : received.im, start);
        const to = addressOf(rail === 0 ? re : im, antenna * SUBCARRIERS);
        chipGridKernel.gather(
          from,
          SUBCARRIERS,
          addressOf(order),
          addressOf(this.ones),
          0,
          to,
          columnStride,
          columns,
        );
      }
  }

  /** Fills `outputs`, and returns the diagonal of P. */
  private solve(): Float32Array {
    const { signatures, blockSolver, matched, outputs } = this;
    const { inverter } = signatures;
    if (this.isMixed && blockSolver) {
      blockSolver.invert(inverter.loads);
      blockSolver.solve(matched, outputs);
      return blockSolver.diagonal;
    }
    signatures.correlate();
    inverter.invert();
    multiply(inverter.matrices, matched, outputs);
    return inverter.diagonal;
  }

  private unbias(diagonal: Float32Array, llrScale: number): void {
    const { outputs } = this;
    for (let user = 0, at = outputs.start; user < outputs.rows; user++, at += outputs.rowStride)
      chipGridKernel.unbias(
        addressOf(outputs.re, at),
        addressOf(this.means, at),
        addressOf(diagonal, user * SYMBOL_BITS),
        this.signatures.inverter.loads[user],
        llrScale,
        addressOf(this.estimates, at),
        addressOf(this.llrs, at),
        outputs.columns,
      );
  }
}
