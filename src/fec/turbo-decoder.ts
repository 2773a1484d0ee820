import { turboKernel } from "../../kernels/built/turbo.js";
import { roundUp } from "../common/units.js";
import { type Arena, addressOf } from "../dsp/arena.js";
import { TAIL_STEPS, type TurboCode, turboCodedBits, turboExpansion, turboPlans } from "./turbo.js";

export const TURBO_METRICS = ["log-map", "max-log"] as const;

export interface TurboDecoderOptions extends TurboCode {
  /** How many words are decoded side by side. */
  readonly blocks: number;
  readonly metric: (typeof TURBO_METRICS)[number];
}

const LANES = 4;
const STATES = 8;

/**
 * Decodes several words at once, four to a vector and one iteration a call, so that a detector can
 * revise the LLRs in between. An LLR is ln P(0)/P(1); that of sent bit n of block k lies at n·width + k.
 * Extrinsic values are not scaled. For one word's decisions alone, `TurboBlockDecoder` is quicker.
 */
export class TurboDecoder {
  /** `blocks`, rounded up to whole vectors. */
  readonly width: number;
  /** Input. `iterate` limits them to ±10¹⁸ and turns NaN into 0, in place. */
  readonly llrs: Float32Array;
  /** Each sent bit's a-posteriori LLR less its input: a message bit's from decoder 2, any other from its own. */
  readonly extrinsics: Float32Array;
  /** Each block's decisions, one a byte. */
  readonly bits: readonly Uint8Array[];
  private readonly plans: readonly Int32Array[];
  /** What the last constituent decoder learnt about each message bit: [vector][bit][lane]. */
  private readonly priors: Float32Array;
  private readonly rows: Float32Array;
  private readonly isFrozen: Uint8Array;

  constructor(
    arena: Arena,
    private readonly options: TurboDecoderOptions,
  ) {
    const { infoBits, blocks } = options;
    if (!Number.isInteger(blocks) || blocks < 1)
      throw new RangeError(`blocks must be a whole number >= 1, got ${blocks}`);
    this.plans = turboPlans(arena, options);
    this.width = roundUp(blocks, LANES);
    this.llrs = arena.f32(turboCodedBits(options) * this.width);
    this.extrinsics = arena.f32(this.llrs.length);
    this.bits = Array.from({ length: blocks }, () => arena.u8(infoBits));
    this.priors = arena.f32(infoBits * this.width);
    this.rows = arena.f32((infoBits + TAIL_STEPS + 3) * STATES * LANES);
    this.isFrozen = new Uint8Array(blocks);
  }

  /** Forgets the last words, and thaws every block. */
  reset(): void {
    this.priors.fill(0);
    this.extrinsics.fill(0);
    this.isFrozen.fill(0);
  }

  /** Keeps a block's `bits` as they are until `reset`. Four frozen neighbours cost no time. */
  freeze(block: number): void {
    this.isFrozen[block] = 1;
  }

  /** Runs decoder 1, then decoder 2. */
  iterate(): void {
    const { llrs, extrinsics, bits, width, options } = this;
    const stride = turboExpansion(options) * width;
    turboKernel.limit(addressOf(llrs), llrs.length);
    for (let block = 0, decodedUntil = 0; block < bits.length; block++) {
      if (this.isFrozen[block]) continue;
      if (block >= decodedUntil) {
        decodedUntil = roundUp(block + 1, LANES);
        this.decodeVector(decodedUntil - LANES);
      }
      const out = addressOf(bits[block]);
      turboKernel.decide(addressOf(llrs, block), addressOf(extrinsics, block), stride, out, options.infoBits);
    }
  }

  private decodeVector(firstBlock: number): void {
    const { infoBits, metric } = this.options;
    for (let i = 0; i < this.plans.length; i++)
      turboKernel.decode(
        addressOf(this.llrs, firstBlock),
        this.width,
        addressOf(this.plans[i]),
        infoBits + TAIL_STEPS,
        Number(metric === "log-map"),
        addressOf(this.priors, firstBlock * infoBits),
        addressOf(this.rows),
        addressOf(this.extrinsics, firstBlock),
      );
  }
}
