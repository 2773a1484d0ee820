// The channel codes on ordinary arrays. Bits are one a byte; an LLR is positive for 0, at any scale.
import { InputError } from "../common/errors.js";
import { quote } from "../common/settings.js";
import type { Arena } from "../dsp/arena.js";
import { BcjrDecoder } from "../fec/bcjr.js";
import { ConvolutionalEncoder, codedBitCount } from "../fec/convolutional.js";
import { TurboEncoder, turboCodedBits } from "../fec/turbo.js";
import { TurboBlockDecoder } from "../fec/turbo-block-decoder.js";
import { MAX_TURBO_BITS } from "../fec/umts-interleaver.js";
import { ViterbiDecoder } from "../fec/viterbi.js";
import { Block, hold } from "./block.js";
import { checkBits, checkCount, checkOptions, checkWhole } from "./checks.js";

const MAX_CONVOLUTIONAL_BITS = 2 ** 20;
const MIN_TURBO_BITS = 40;
const MAX_TURBO_ITERATIONS = 64;

/** One word's arrays in the kernels' memory. */
class Word {
  readonly bits: Uint8Array;
  readonly coded: Uint8Array;
  readonly llrs: Float32Array;

  constructor(arena: Arena, infoBits: number, codedBits: number) {
    this.bits = arena.u8(infoBits);
    this.coded = arena.u8(codedBits);
    this.llrs = arena.f32(codedBits);
  }

  encoded(
    bits: ArrayLike<number>,
    encoder: { encode(bits: Uint8Array, coded: Uint8Array): void },
  ): Uint8Array {
    this.bits.set(checkBits("bits", bits, this.bits.length));
    encoder.encode(this.bits, this.coded);
    return this.coded.slice();
  }

  load(llrs: ArrayLike<number>): Float32Array {
    this.llrs.set(checkCount("llrs", llrs, this.llrs.length));
    return this.llrs;
  }
}

export interface ConvolutionalOptions {
  /** Bits in a message. A word also has the zero tail of constraintLength − 1 steps. */
  readonly infoBits: number;
  /** 3, 5 or 7. */
  readonly constraintLength: number;
  /** Two or three, such as [0o171, 0o133]. The highest bit taps the newest input. */
  readonly generators: readonly number[];
  /** A row for each generator and a column for each step; 0 drops the bit. */
  readonly puncture?: readonly (readonly number[])[];
}

export class ConvolutionalCodec extends Block {
  readonly infoBits: number;
  readonly codedBits: number;
  readonly #parts: () => {
    word: Word;
    encoder: ConvolutionalEncoder;
    viterbi: ViterbiDecoder;
    bcjr: BcjrDecoder;
  };

  constructor(options: ConvolutionalOptions) {
    super();
    const { infoBits, ...code } = checkOptions(options, [
      "infoBits",
      "constraintLength",
      "generators",
      "puncture",
    ]);
    this.infoBits = checkWhole("infoBits", infoBits, 1, MAX_CONVOLUTIONAL_BITS);
    try {
      this.codedBits = codedBitCount(code, infoBits);
    } catch (error) {
      throw error instanceof RangeError ? new InputError(error.message) : error;
    }
    this.#parts = hold(this, (arena) => ({
      word: new Word(arena, infoBits, this.codedBits),
      encoder: new ConvolutionalEncoder(arena, code, infoBits),
      viterbi: new ViterbiDecoder(arena, code, infoBits),
      bcjr: new BcjrDecoder(arena, code, infoBits),
    }));
  }

  encode(bits: ArrayLike<number>): Uint8Array {
    const { word, encoder } = this.#parts();
    return word.encoded(bits, encoder);
  }

  /** The likeliest message, by Viterbi's algorithm. */
  decode(llrs: ArrayLike<number>): Uint8Array {
    const { word, viterbi } = this.#parts();
    viterbi.decode(word.load(llrs), word.bits);
    return word.bits.slice();
  }

  /** By max-log BCJR: the message, and the a-posteriori LLR of every coded bit. */
  decodeSoft(llrs: ArrayLike<number>): { bits: Uint8Array; llrs: Float32Array } {
    const { word, bcjr } = this.#parts();
    bcjr.decode(word.load(llrs), word.llrs, word.bits);
    return { bits: word.bits.slice(), llrs: word.llrs.slice() };
  }
}

export interface TurboOptions {
  /** 40 to 5114. */
  readonly infoBits: number;
  /** 1/3 by default. */
  readonly rate?: "1/3" | "1/2";
}

/** The turbo code of UMTS, with a max-log decoder. */
export class TurboCodec extends Block {
  readonly infoBits: number;
  readonly codedBits: number;
  readonly #parts: () => { word: Word; encoder: TurboEncoder; decoder: TurboBlockDecoder };

  constructor(options: TurboOptions) {
    super();
    const { infoBits, rate = "1/3" } = checkOptions(options, ["infoBits", "rate"]);
    if (rate !== "1/3" && rate !== "1/2")
      throw new InputError(`rate must be "1/3" or "1/2", got ${quote(rate)}`);
    const code = { infoBits: checkWhole("infoBits", infoBits, MIN_TURBO_BITS, MAX_TURBO_BITS), rate };
    this.infoBits = infoBits;
    this.codedBits = turboCodedBits(code);
    this.#parts = hold(this, (arena) => ({
      word: new Word(arena, infoBits, this.codedBits),
      encoder: new TurboEncoder(arena, code),
      decoder: new TurboBlockDecoder(arena, code),
    }));
  }

  encode(bits: ArrayLike<number>): Uint8Array {
    const { word, encoder } = this.#parts();
    return word.encoded(bits, encoder);
  }

  decode(llrs: ArrayLike<number>, iterations = 8): Uint8Array {
    const { word, decoder } = this.#parts();
    decoder.decode(word.load(llrs), checkWhole("iterations", iterations, 1, MAX_TURBO_ITERATIONS), word.bits);
    return word.bits.slice();
  }
}
