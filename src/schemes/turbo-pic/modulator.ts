import { multiuserKernel } from "../../../kernels/built/multiuser.js";
import { InputError } from "../../common/errors.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { CHIP_MARGIN } from "../../dsp/chip-channel.js";
import { TurboEncoder } from "../../fec/turbo.js";
import type { ArrayModulator } from "../array.js";
import { CodeSet } from "./codes.js";
import { formatOf, type PicParameters, turboCodeOf } from "./parameters.js";

/** Turns a block's information bits into its coded bits as ±1. */
export class SymbolEncoder {
  private readonly encoder: TurboEncoder;
  private readonly coded: Uint8Array;

  constructor(arena: Arena, parameters: PicParameters) {
    this.encoder = new TurboEncoder(arena, turboCodeOf(parameters));
    this.coded = arena.u8(formatOf(parameters).codedBits);
  }

  /** Coded bit n goes to symbols[n·width + lane]. */
  encode(bits: Uint8Array, symbols: Float32Array, lane: number, width: number): void {
    const { coded } = this;
    this.encoder.encode(bits, coded);
    multiuserKernel.placeBits(addressOf(coded), addressOf(symbols, lane), width, coded.length);
  }
}

export class Modulator implements ArrayModulator {
  readonly bits: Uint8Array;
  readonly chips: Iq;
  private readonly encoder: SymbolEncoder;
  private readonly codes: CodeSet;
  private readonly symbols: Float32Array;

  constructor(
    arena: Arena,
    parameters: PicParameters,
    private readonly user: number,
  ) {
    const { users, codedBits, chipCount } = formatOf(parameters);
    if (!Number.isInteger(user) || user < 0 || user >= users)
      throw new InputError(`with users=${users} a terminal's number is from 0 to ${users - 1}, got ${user}`);
    this.bits = arena.u8(parameters.infoBits);
    this.chips = arena.iq(chipCount, CHIP_MARGIN);
    this.encoder = new SymbolEncoder(arena, parameters);
    this.codes = new CodeSet(arena, parameters);
    this.symbols = arena.f32(codedBits);
  }

  modulate(frame: number): void {
    this.encoder.encode(this.bits, this.symbols, 0, 1);
    this.codes.select(frame);
    this.codes.spread(this.user, addressOf(this.symbols), 1, this.chips.re);
  }
}
