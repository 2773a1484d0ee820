import { permuteKernel } from "../../../kernels/built/permute.js";
import { symbolsKernel } from "../../../kernels/built/symbols.js";
import { type Arena, addressOf } from "../../dsp/arena.js";
import { Mulberry32 } from "../../dsp/random.js";
import { BcjrDecoder } from "../../fec/bcjr.js";
import { ConvolutionalEncoder } from "../../fec/convolutional.js";
import { ViterbiDecoder } from "../../fec/viterbi.js";
import { CONV12, infoBitsOf, type McParameters, sentBitsOf } from "./parameters.js";
import { tableSeed } from "./tables.js";

/** Between one packet's information bits and its BPSK symbols. */
export interface Codec {
  encode(bits: Uint8Array, symbols: Float32Array): void;
  /** Where the detector has later stages, the decoder's LLRs replace those given. */
  decode(llrs: Float32Array, bits: Uint8Array): void;
}

const UNCODED: Codec = {
  encode: (bits, symbols) => symbolsKernel.fromBits(addressOf(bits), addressOf(symbols), symbols.length),
  decode: (llrs, bits) => symbolsKernel.toBits(addressOf(llrs), addressOf(bits), llrs.length),
};

function reorder(x: Float32Array, table: Int32Array, out: Float32Array): void {
  permuteKernel.gather32(addressOf(x), addressOf(table), addressOf(out), table.length);
}

/** The convolutional code, and a bit interleaver over the whole packet. */
class InterleavedCode implements Codec {
  private readonly encoder: ConvolutionalEncoder;
  private readonly decoder: BcjrDecoder | ViterbiDecoder;
  /** The coded bit that each symbol carries, and the reverse. */
  private readonly bitOfSymbol: Int32Array;
  private readonly symbolOfBit: Int32Array;
  private readonly coded: Uint8Array;
  private readonly word: Float32Array;

  constructor(arena: Arena, parameters: McParameters) {
    const [infoBits, sentBits] = [infoBitsOf(parameters), sentBitsOf(parameters)];
    this.encoder = new ConvolutionalEncoder(arena, CONV12, infoBits);
    this.decoder = new (parameters.stages > 1 ? BcjrDecoder : ViterbiDecoder)(arena, CONV12, infoBits);
    this.bitOfSymbol = new Mulberry32(tableSeed(parameters, "bits")).permutation(arena.i32(sentBits));
    this.symbolOfBit = arena.i32(sentBits);
    for (const [symbol, bit] of this.bitOfSymbol.entries()) this.symbolOfBit[bit] = symbol;
    this.coded = arena.u8(sentBits);
    this.word = arena.f32(sentBits);
  }

  encode(bits: Uint8Array, symbols: Float32Array): void {
    this.encoder.encode(bits, this.coded);
    UNCODED.encode(this.coded, this.word);
    reorder(this.word, this.bitOfSymbol, symbols);
  }

  decode(llrs: Float32Array, bits: Uint8Array): void {
    const { decoder, word } = this;
    reorder(llrs, this.symbolOfBit, word);
    if (decoder instanceof ViterbiDecoder) decoder.decode(word, bits);
    else {
      decoder.decode(word, word, bits);
      reorder(word, this.bitOfSymbol, llrs);
    }
  }
}

export function createCodec(arena: Arena, parameters: McParameters): Codec {
  return parameters.fec === "none" ? UNCODED : new InterleavedCode(arena, parameters);
}
