import { multiuserKernel } from "../../../kernels/built/multiuser.js";
import { type Arena, addressOf } from "../../dsp/arena.js";
import { TurboDecoder } from "../../fec/turbo-decoder.js";
import { SymbolEncoder } from "./modulator.js";
import { type PicParameters, turboCodeOf } from "./parameters.js";

const SHAPES = { exact: 0, lut8: 1, sign: 2 } as const;

/**
 * What is known of every user's coded bits, in rows of `width`. A user is open while the decoder works
 * on it. Otherwise its soft bits are settled: ±1 if it is confirmed, 0 if it is absent.
 */
export class Beliefs {
  readonly decoder: TurboDecoder;
  /** tanh(Lapp/2) */
  readonly means: Float32Array;
  /** The row whose elements have all bits set for the open users. */
  readonly open: Int32Array;
  readonly codedBits: number;
  private readonly encoder: SymbolEncoder;

  constructor(arena: Arena, parameters: PicParameters) {
    this.decoder = new TurboDecoder(arena, {
      ...turboCodeOf(parameters),
      blocks: parameters.users,
      metric: parameters.decoder,
    });
    this.means = arena.f32(this.decoder.llrs.length);
    this.open = arena.i32(this.decoder.width);
    this.codedBits = this.means.length / this.decoder.width;
    this.encoder = new SymbolEncoder(arena, parameters);
  }

  reset(present: Uint8Array): void {
    this.decoder.reset();
    this.decoder.llrs.fill(0);
    this.means.fill(0);
    for (let user = 0; user < present.length; user++)
      if (present[user]) this.open[user] = -1;
      else this.close(user);
  }

  /** One turbo iteration on the decoder's `llrs`. */
  decode(): void {
    this.decoder.iterate();
    this.soften(this.decoder.llrs, 1, 1, "exact", this.means);
  }

  confirm(user: number): void {
    this.close(user);
    this.encoder.encode(this.decoder.bits[user], this.means, user, this.decoder.width);
  }

  /** The open users' soft bits for the LLRs gain·x + extrinsicGain·D, and the others' settled ones. */
  soften(
    x: Float32Array,
    gain: number,
    extrinsicGain: number,
    shape: keyof typeof SHAPES,
    out: Float32Array,
  ): void {
    multiuserKernel.soften(
      addressOf(x),
      gain,
      addressOf(this.decoder.extrinsics),
      extrinsicGain,
      SHAPES[shape],
      addressOf(this.open),
      addressOf(this.means),
      this.decoder.width,
      addressOf(out),
      this.codedBits,
    );
  }

  private close(user: number): void {
    this.open[user] = 0;
    this.decoder.freeze(user);
  }
}
