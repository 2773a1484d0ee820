import { viterbiKernel } from "../../kernels/built/viterbi.js";
import { type Arena, addressOf } from "../dsp/arena.js";
import type { ConvolutionalCode } from "./convolutional.js";
import { Trellis } from "./trellis.js";

/** Soft-input decoding of a whole word that starts and ends in state 0. */
export class ViterbiDecoder {
  private readonly trellis: Trellis;
  private readonly rows: Int16Array;
  private readonly decisions: Uint8Array;

  constructor(arena: Arena, code: ConvolutionalCode, infoBits: number) {
    this.trellis = new Trellis(arena, code, infoBits);
    const { states, steps } = this.trellis;
    this.rows = arena.i16(2 * states);
    this.decisions = arena.u8((steps * states) / 8);
  }

  /**
   * `llrs` is an arena's array with one value, of any scale, for each sent bit; positive means 0.
   * Writes `infoBits` decisions, one a byte.
   */
  decode(llrs: Float32Array, bits: Uint8Array): void {
    const { trellis } = this;
    trellis.load(llrs);
    viterbiKernel.viterbi(
      addressOf(trellis.stepLlrs),
      addressOf(trellis.signs),
      trellis.states,
      trellis.outputs,
      trellis.steps,
      trellis.stretchLog2,
      addressOf(this.rows),
      addressOf(this.decisions),
      addressOf(trellis.inputBits),
    );
    bits.set(trellis.infoBits);
  }
}
