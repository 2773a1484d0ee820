import { bcjrKernel } from "../../kernels/built/bcjr.js";
import { llrKernel } from "../../kernels/built/llr.js";
import { permuteKernel } from "../../kernels/built/permute.js";
import { type Arena, addressOf } from "../dsp/arena.js";
import { type ConvolutionalCode, checkLength } from "./convolutional.js";
import { Trellis } from "./trellis.js";

/**
 * Max-log BCJR decoding of a whole word that starts and ends in state 0. With the path metric
 * Σ llr·(1 − 2·bit)/2, a bit's a-posteriori LLR is the best metric with 0 there less the best with 1.
 */
export class BcjrDecoder {
  private readonly trellis: Trellis;
  private readonly rows: Int16Array;
  /** Twice the integer a-posteriori LLRs, laid out as the trellis's `stepLlrs` and `sentLlrs`. */
  private readonly stepResults: Int16Array;
  private readonly sentResults: Int16Array;

  constructor(arena: Arena, code: ConvolutionalCode, infoBits: number) {
    this.trellis = new Trellis(arena, code, infoBits);
    const { states, steps, stepLlrs, places } = this.trellis;
    this.rows = arena.i16((steps + 3) * states);
    this.stepResults = arena.i16(stepLlrs.length);
    this.sentResults = places ? arena.i16(places.length) : this.stepResults;
  }

  /**
   * `llrs` and `posteriors` are an arena's arrays with one value for each sent bit; positive means 0,
   * and any scale will do. `posteriors` may be `llrs`. Writes `infoBits` decisions, one a byte.
   */
  decode(llrs: Float32Array, posteriors: Float32Array, bits: Uint8Array): void {
    const { trellis } = this;
    const { codedBits, places } = trellis;
    checkLength("posteriors", posteriors, codedBits);
    trellis.load(llrs);
    bcjrKernel.bcjr(
      addressOf(trellis.stepLlrs),
      addressOf(trellis.signs),
      trellis.states,
      trellis.outputs,
      trellis.steps,
      trellis.stretchLog2,
      addressOf(this.rows),
      addressOf(this.stepResults),
      addressOf(trellis.inputBits),
    );
    const results = addressOf(this.sentResults);
    if (places) permuteKernel.gather16(addressOf(this.stepResults), addressOf(places), results, codedBits);
    llrKernel.addExtrinsic(
      addressOf(llrs),
      addressOf(trellis.sentLlrs),
      results,
      trellis.llrStep,
      addressOf(posteriors),
      codedBits,
    );
    bits.set(trellis.infoBits);
  }
}
