import { llrKernel } from "../../kernels/built/llr.js";
import { permuteKernel } from "../../kernels/built/permute.js";
import { type Arena, addressOf } from "../dsp/arena.js";
import { type ConvolutionalCode, checkLength, sentPlaces, stepCount, tapsByDelay } from "./convolutional.js";

/** Integer LLRs are clipped at this many times their typical size. */
const HEADROOM = 6;
/** Sizes beyond this count as equal, so that a sum of them stays finite. */
const LARGEST_LLR = 1e32;
const SMALLEST_TYPICAL_LLR = 1e-35;

export function parity(word: number): number {
  return word === 0 ? 0 : 1 ^ parity(word & (word - 1));
}

/** The mean size of the LLRs, after a minority of far larger ones has been clipped to three times that mean. */
export function typicalSize(llrs: Float32Array, count: number): number {
  let mean = llrKernel.clippedMean(addressOf(llrs), LARGEST_LLR, count);
  for (;;) {
    const clipped = llrKernel.clippedMean(addressOf(llrs), 3 * mean, count);
    if (!(clipped < 0.8 * mean)) return Math.max(clipped, SMALLEST_TYPICAL_LLR);
    mean = clipped;
  }
}

/**
 * A code word as the trellis kernels see it: branch signs, and LLRs as 16-bit integers.
 * Four states would not fill a vector, so a code of length 3 runs as g(D²) on 16 states. That is
 * the code itself on the even steps, and an idle copy on the odd ones.
 */
export class Trellis {
  readonly states: number;
  readonly outputs: number;
  readonly steps: number;
  readonly stretchLog2: number;
  readonly codedBits: number;
  readonly signs: Int16Array;
  /** One for each output of each step; zero where nothing was sent. */
  readonly stepLlrs: Int16Array;
  /** One for each sent bit. */
  readonly sentLlrs: Int16Array;
  /** Where each sent bit lies in `stepLlrs`, unless the two are the same. */
  readonly places: Int32Array | undefined;
  /** The kernels' decisions, tail included, and their leading information bits. */
  readonly inputBits: Uint8Array;
  readonly infoBits: Uint8Array;
  /** The LLR that one integer stands for. */
  llrStep = 1;
  private readonly limit: number;

  constructor(arena: Arena, code: ConvolutionalCode, infoBits: number) {
    const stretch = code.constraintLength === 3 ? 2 : 1;
    const memory = stretch * (code.constraintLength - 1);
    this.outputs = code.generators.length;
    const places = sentPlaces(code, infoBits, stretch * this.outputs, 1);
    this.states = 2 ** memory;
    this.steps = stretch * stepCount(code, infoBits);
    this.stretchLog2 = Math.log2(stretch);
    this.codedBits = places.length;
    // α and β each spread over at most 2·memory steps' worth, and drift for 8 steps between offsets.
    this.limit = Math.floor(32767 / (this.outputs * (4 * memory + 8)));

    this.signs = arena.i16((3 * this.states) / 2);
    tapsByDelay(code, stretch).forEach((taps, output) => {
      for (let j = 0; j < this.states / 2; j++)
        this.signs[24 * (j >> 3) + 8 * output + (j & 7)] = 1 - 2 * parity(taps & (2 * j));
    });
    this.stepLlrs = arena.i16(this.steps * this.outputs);
    const isWhole = places.length === this.stepLlrs.length;
    this.sentLlrs = isWhole ? this.stepLlrs : arena.i16(places.length);
    this.places = isWhole ? undefined : arena.i32(places.length);
    this.places?.set(places);
    this.inputBits = arena.u8(stepCount(code, infoBits));
    this.infoBits = this.inputBits.subarray(0, infoBits);
  }

  /** Takes a word's LLRs, of any scale. */
  load(llrs: Float32Array): void {
    const { codedBits, limit, places } = this;
    checkLength("llrs", llrs, codedBits);
    this.llrStep = (HEADROOM * typicalSize(llrs, codedBits)) / limit;
    const sent = addressOf(this.sentLlrs);
    llrKernel.quantise(addressOf(llrs), 1 / this.llrStep, limit, sent, codedBits);
    if (places) permuteKernel.scatter16(sent, addressOf(places), addressOf(this.stepLlrs), codedBits);
  }
}
