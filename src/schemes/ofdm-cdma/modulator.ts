import { combKernel } from "../../../kernels/built/comb.js";
import { symbolsKernel } from "../../../kernels/built/symbols.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { ConvolutionalEncoder, codedBitCount } from "../../fec/convolutional.js";
import type { UplinkModulator } from "../grid.js";
import { fillLongCode } from "./long-code.js";
import { CHIPS_A_BIT, CODE, type OfdmParameters } from "./parameters.js";

/** Turns a block into its code word, as ±1. */
export class SignEncoder {
  private readonly encoder: ConvolutionalEncoder;
  private readonly coded: Uint8Array;

  constructor(arena: Arena, infoBits: number) {
    this.encoder = new ConvolutionalEncoder(arena, CODE, infoBits);
    this.coded = arena.u8(codedBitCount(CODE, infoBits));
  }

  encode(bits: Uint8Array, signs: Float32Array): void {
    this.encoder.encode(bits, this.coded);
    symbolsKernel.fromBits(addressOf(this.coded), addressOf(signs), this.coded.length);
  }
}

/** Symbol t carries coded bit 2t on its even subcarriers and 2t + 1 on its odd ones. The cells are real. */
export class Modulator implements UplinkModulator {
  readonly bits: Uint8Array;
  readonly grid: Iq;
  /** Whose long code is used. A simulation may change it between calls. */
  user: number;
  private readonly encoder: SignEncoder;
  private readonly signs: Float32Array;
  private readonly chips: Int32Array;

  constructor(arena: Arena, { infoBits }: OfdmParameters, user: number) {
    const codedBits = codedBitCount(CODE, infoBits);
    this.user = user;
    this.bits = arena.u8(infoBits);
    this.grid = arena.iq(codedBits * CHIPS_A_BIT);
    this.encoder = new SignEncoder(arena, infoBits);
    this.signs = arena.f32(codedBits);
    this.chips = arena.i32(codedBits);
  }

  modulate(frameNumber: number): void {
    const { signs, chips } = this;
    this.encoder.encode(this.bits, signs);
    fillLongCode(this.user, frameNumber, chips);
    combKernel.spread(addressOf(signs), addressOf(chips), addressOf(this.grid.re), signs.length / 2);
  }
}
