import type { Arena, Iq } from "../dsp/arena.js";
import { packBits, unpackBits } from "../dsp/bits.js";
import { Mulberry32 } from "../dsp/random.js";
import { fillRandomQpsk } from "../dsp/sequences.js";
import { addIq, clearIq, multiplyConjugateIq, multiplyIq, scaleIq } from "../dsp/vector.js";
import { type ConvolutionalCode, ConvolutionalEncoder, codedBitCount } from "../fec/convolutional.js";
import { ViterbiDecoder } from "../fec/viterbi.js";

const CODE: ConvolutionalCode = { constraintLength: 7, generators: [0o133, 0o171, 0o165] };
const SCRAMBLER_KEY = 0x68656164;

export function shortBlockCodedBits(byteCount: number): number {
  return codedBitCount(CODE, 8 * byteCount);
}

/** The code of headers and feedback messages: rate 1/3, constraint length 7. */
export class ShortBlockCodec {
  /** What `encode` sends and `decode` fills. */
  readonly bytes: Uint8Array;
  readonly fields: DataView;
  private readonly bits: Uint8Array;
  private readonly coded: Uint8Array;
  private readonly encoder: ConvolutionalEncoder;
  private readonly decoder: ViterbiDecoder;

  constructor(arena: Arena, byteCount: number) {
    this.bytes = arena.u8(byteCount);
    this.fields = new DataView(this.bytes.buffer, this.bytes.byteOffset, byteCount);
    this.bits = arena.u8(8 * byteCount);
    this.coded = arena.u8(shortBlockCodedBits(byteCount));
    this.encoder = new ConvolutionalEncoder(arena, CODE, 8 * byteCount);
    this.decoder = new ViterbiDecoder(arena, CODE, 8 * byteCount);
  }

  /** Writes the coded bits as +1 for 0 and −1 for 1. */
  encode(signs: Float32Array): void {
    const { coded } = this;
    unpackBits(this.bytes, this.bits);
    this.encoder.encode(this.bits, coded);
    for (let n = 0; n < coded.length; n++) signs[n] = 1 - 2 * coded[n];
  }

  /** `llrs` may have any scale. */
  decode(llrs: Float32Array): void {
    this.decoder.decode(llrs, this.bits);
    packBits(this.bits, this.bytes);
  }
}

/** Puts coded bits on chips: the first half on I and the second on Q, repeated to fill, and scrambled. */
export class ChipRepeater {
  /** Input to `write`: the coded bits as ±1. */
  readonly signs: Float32Array;
  /** Output of `gather`. */
  readonly llrs: Float32Array;
  private readonly signSymbols: Iq;
  private readonly llrSymbols: Iq;
  private readonly scrambler: Iq;
  private readonly chips: Iq;

  constructor(arena: Arena, codedBits: number, chipCount: number) {
    const asSymbols = (values: Float32Array): Iq => ({
      re: values.subarray(0, codedBits / 2),
      im: values.subarray(codedBits / 2),
    });
    this.signs = arena.f32(codedBits);
    this.llrs = arena.f32(codedBits);
    this.signSymbols = asSymbols(this.signs);
    this.llrSymbols = asSymbols(this.llrs);
    this.scrambler = fillRandomQpsk(new Mulberry32(SCRAMBLER_KEY), arena.iq(chipCount));
    this.chips = arena.iq(chipCount);
  }

  write(amplitude: number, out: Iq, start: number): void {
    const { chips, signSymbols } = this;
    const count = chips.re.length;
    const symbols = signSymbols.re.length;
    for (let n = 0; n < count; n += symbols)
      scaleIq(signSymbols, 0, Math.SQRT1_2, chips, n, Math.min(symbols, count - n));
    multiplyIq(chips, this.scrambler, chips, count);
    scaleIq(chips, 0, amplitude, out, start, count);
  }

  /** Descrambles equalised chips and sums their repeats. */
  gather(equalised: Iq): void {
    const { chips, llrSymbols } = this;
    const count = chips.re.length;
    const symbols = llrSymbols.re.length;
    multiplyConjugateIq(equalised, this.scrambler, chips, count);
    clearIq(llrSymbols);
    for (let n = 0; n < count; n += symbols) addIq(chips, n, 1, llrSymbols, 0, Math.min(symbols, count - n));
  }
}
