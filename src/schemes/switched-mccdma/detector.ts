import { symbolsKernel } from "../../../kernels/built/symbols.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import type { GridChannel, GridDetector } from "../grid.js";
import { type Codec, createCodec } from "./codec.js";
import { JointFilter } from "./joint-filter.js";
import { BIT_CHIPS, infoBitsOf, type McParameters, SUBCARRIERS, sentBitsOf } from "./parameters.js";
import type { Tables } from "./tables.js";

/** The filter's prior variance stays above this, or f32 would lose a symbol's own evidence beside it. */
const LEAST_VARIANCE = 1e-3;
const CONFIRMED_VARIANCE = 1e-7;

interface UserSymbols {
  readonly means: Float32Array;
  readonly estimates: Float32Array;
  readonly llrs: Float32Array;
}

/**
 * The first stage is the paper's joint MMSE detector. Each later stage runs it again with the last
 * one's soft decisions as priors, which cancels them. Every stage ends in decisions.
 */
export class Detector implements GridDetector {
  readonly maxIterations: number;
  readonly present: Uint8Array;
  readonly indices: Int32Array;
  readonly bits: readonly Uint8Array[];
  private readonly filter: JointFilter;
  private readonly codec: Codec;
  private readonly symbols: readonly UserSymbols[];
  /** The mean of 1 − b̄² for each user. */
  private readonly variances: Float64Array;
  private readonly isConfirmed: Uint8Array;
  private frameNumber = 0;

  /** `mobile` is the only user that a downlink receiver reports. */
  constructor(
    arena: Arena,
    private readonly parameters: McParameters,
    private readonly tables: Tables,
    private readonly mobile?: number,
  ) {
    const { users, stages } = parameters;
    this.maxIterations = stages;
    this.present = arena.u8(users).fill(1);
    this.indices = arena.i32(users);
    this.bits = Array.from({ length: users }, () => arena.u8(infoBitsOf(parameters)));
    this.filter = new JointFilter(arena, parameters, tables);
    this.codec = createCodec(arena, parameters);
    const { means, estimates, llrs } = this.filter;
    const count = sentBitsOf(parameters);
    this.symbols = this.bits.map((_, user) => {
      const own = (all: Float32Array): Float32Array => all.subarray(user * count, (user + 1) * count);
      return { means: own(means), estimates: own(estimates), llrs: own(llrs) };
    });
    this.variances = new Float64Array(users);
    this.isConfirmed = new Uint8Array(users);
    this.begin(0);
  }

  begin(frameNumber: number): void {
    this.frameNumber = frameNumber;
    this.tables.useFrame(frameNumber);
    this.filter.begin(this.present, this.indices, this.mobile ?? Math.max(0, this.present.indexOf(1)));
    this.filter.means.fill(0);
    this.variances.fill(1);
    this.isConfirmed.fill(0);
  }

  iterate(received: Iq, channel: GridChannel): boolean {
    const { filter, variances, isConfirmed, mobile } = this;
    this.checkShape(received, channel);
    for (let user = 0; user < variances.length; user++)
      filter.variances[user] = Math.max(
        variances[user],
        isConfirmed[user] ? CONFIRMED_VARIANCE : LEAST_VARIANCE,
      );
    filter.run(received, channel);
    for (let user = 0; user < variances.length; user++) {
      if (isConfirmed[user] || this.present[user] === 0) continue;
      const { llrs, means } = this.symbols[user];
      // A mobile decodes the other streams only if it has a later stage in which to cancel them.
      if (mobile === undefined || user === mobile || this.maxIterations > 1)
        this.codec.decode(llrs, this.bits[user]);
      variances[user] =
        symbolsKernel.updateMeans(addressOf(llrs), 0, addressOf(means), llrs.length) / llrs.length;
    }
    return true;
  }

  confirm(user: number): void {
    this.codec.encode(this.bits[user], this.symbols[user].means);
    this.variances[user] = 0;
    this.isConfirmed[user] = 1;
  }

  readSoftGrid(user: number, out: Iq): number {
    const { means } = this.symbols[user];
    this.tables.useFrame(this.frameNumber);
    this.tables.spread(means, user, this.indices[this.mobile ?? user], out.re);
    out.im.fill(0, 0, means.length * BIT_CHIPS);
    return this.present[user] ? this.variances[user] / BIT_CHIPS : 0;
  }

  readSymbols(user: number, out: Iq): number {
    const { estimates } = this.symbols[user];
    const count = Math.min(out.re.length, estimates.length);
    for (let n = 0; n < count; n++) out.re[n] = estimates[n];
    out.im.fill(0, 0, count);
    return count;
  }

  private checkShape(received: Iq, channel: GridChannel): void {
    const { users, packetSymbols } = this.parameters;
    const antennas = this.mobile === undefined ? this.parameters.antennas : 1;
    const fits =
      channel.users === users && channel.antennas === antennas && channel.symbols === packetSymbols;
    if (!fits || channel.subcarriers !== SUBCARRIERS)
      throw new RangeError(
        `the channel must cover ${users} users, ${antennas} antennas and ${packetSymbols} symbols of ${SUBCARRIERS} subcarriers`,
      );
    if (received.re.length < antennas * packetSymbols * SUBCARRIERS)
      throw new RangeError(`received needs a grid for each of ${antennas} antennas`);
  }
}
