import { symbolsKernel } from "../../../kernels/built/symbols.js";
import { type Arena, addressOf } from "../../dsp/arena.js";
import { BcjrDecoder } from "../../fec/bcjr.js";
import { ConvolutionalEncoder, codedBitCount } from "../../fec/convolutional.js";
import { ViterbiDecoder } from "../../fec/viterbi.js";
import type { Layer } from "./layers.js";

/** From a layer's information bits to its coded bits as ±1. */
export type Encode = (bits: Uint8Array, symbols: Float32Array) => void;
/** Decides a layer's information bits. Returns the coded bits' LLRs that go back into the loop. */
export type Decode = (llrs: Float32Array, bits: Uint8Array) => Float32Array;

export function createEncode(arena: Arena, { code, infoBits }: Layer): Encode {
  const toSymbols: Encode = (bits, symbols) =>
    symbolsKernel.fromBits(addressOf(bits), addressOf(symbols), symbols.length);
  if (code === undefined) return toSymbols;
  const encoder = new ConvolutionalEncoder(arena, code, infoBits);
  const coded = arena.u8(codedBitCount(code, infoBits));
  return (bits, symbols) => {
    encoder.encode(bits, coded);
    toSymbols(coded, symbols);
  };
}

/** A turbo decoder returns its a-posteriori LLRs; any other returns its input. */
export function createDecode(arena: Arena, { code, infoBits }: Layer, isTurbo: boolean): Decode {
  if (code === undefined)
    return (llrs, bits) => {
      symbolsKernel.toBits(addressOf(llrs), addressOf(bits), infoBits);
      return llrs;
    };
  if (isTurbo) {
    const bcjr = new BcjrDecoder(arena, code, infoBits);
    const posteriors = arena.f32(codedBitCount(code, infoBits));
    return (llrs, bits) => {
      bcjr.decode(llrs, posteriors, bits);
      return posteriors;
    };
  }
  const viterbi = new ViterbiDecoder(arena, code, infoBits);
  return (llrs, bits) => {
    viterbi.decode(llrs, bits);
    return llrs;
  };
}
