import { permuteKernel } from "../../../kernels/built/permute.js";
import { symbolsKernel } from "../../../kernels/built/symbols.js";
import { type Arena, addressOf } from "../../dsp/arena.js";
import { BcjrDecoder } from "../../fec/bcjr.js";
import { ConvolutionalEncoder } from "../../fec/convolutional.js";
import { ViterbiDecoder } from "../../fec/viterbi.js";
import { type CiParameters, CONV12, infoBitsOf, sentBitsOf } from "./parameters.js";
import { fillBitMap } from "./patterns.js";

/** From information bits to ±1 symbols. */
export type Encode = (bits: Uint8Array, symbols: Float32Array) => void;
/** From the symbols' LLRs to information bits. */
export type Decode = (llrs: Float32Array, bits: Uint8Array) => void;

export function createEncode(arena: Arena, parameters: CiParameters): Encode {
  const count = sentBitsOf(parameters);
  const mapToSymbols: Encode = (bits, symbols) =>
    symbolsKernel.fromBits(addressOf(bits), addressOf(symbols), count);
  if (parameters.fec === "none") return mapToSymbols;
  const encoder = new ConvolutionalEncoder(arena, CONV12, infoBitsOf(parameters));
  const bitMap = fillBitMap(parameters.key, arena.i32(count));
  const coded = arena.u8(count);
  const interleaved = arena.u8(count);
  return (bits, symbols) => {
    encoder.encode(bits, coded);
    permuteKernel.gather8(addressOf(coded), addressOf(bitMap), addressOf(interleaved), count);
    mapToSymbols(interleaved, symbols);
  };
}

/** With `feedsBack`, the decoder also replaces the LLRs by its a-posteriori ones. */
export function createDecode(arena: Arena, parameters: CiParameters, feedsBack: boolean): Decode {
  const count = sentBitsOf(parameters);
  if (parameters.fec === "none")
    return (llrs, bits) => symbolsKernel.toBits(addressOf(llrs), addressOf(bits), count);
  const bitMap = fillBitMap(parameters.key, arena.i32(count));
  const inverseMap = arena.i32(count);
  for (let n = 0; n < count; n++) inverseMap[bitMap[n]] = n;
  const word = arena.f32(count);
  const decoder = new (feedsBack ? BcjrDecoder : ViterbiDecoder)(arena, CONV12, infoBitsOf(parameters));
  return (llrs, bits) => {
    permuteKernel.gather32(addressOf(llrs), addressOf(inverseMap), addressOf(word), count);
    if (decoder instanceof BcjrDecoder) {
      decoder.decode(word, word, bits);
      permuteKernel.gather32(addressOf(word), addressOf(bitMap), addressOf(llrs), count);
    } else decoder.decode(word, bits);
  };
}
