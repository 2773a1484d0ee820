import { logMapKernel } from "../../kernels/built/log-map.js";
import { type Arena, addressOf } from "../dsp/arena.js";
import { type ConvolutionalCode, checkLength, sentPlaces, stepCount, tapsByDelay } from "./convolutional.js";
import { parity } from "./trellis.js";

const LANES = 4;

/** One word's arrays. `llrs` and `posteriors` are an arena's, with a value for each sent bit. */
export interface SoftWord {
  /** Input: ln P(0)/P(1). Any size will do, and NaN counts as zero. */
  readonly llrs: Float32Array;
  /** Output, which may be `llrs`. What the decoder adds to an LLR can level off from about ±16. */
  readonly posteriors: Float32Array;
  /** Output: the information bits, one a byte. */
  readonly bits: Uint8Array;
}

/** How many butterflies have each label on their straight branches, then their offsets, label by label. */
function butterflyOrder(code: ConvolutionalCode, states: number): number[] {
  const taps = tapsByDelay(code);
  const offsets = Array.from({ length: 2 ** taps.length }, (): number[] => []);
  for (let j = 0; j < states / 2; j++)
    offsets[taps.reduce((label, tap, i) => label | (parity(tap & (2 * j)) << i), 0)].push(4 * LANES * j);
  return [...offsets.map(({ length }) => length), ...offsets.flat()];
}

/**
 * Log-MAP (BCJR) decoding of whole words that start and end in state 0, four side by side.
 * It sums probabilities. A word whose LLRs contradict the code by more than an f32 can hold, as
 * overconfident ones do, is decoded again on logarithms. No word's result depends on its neighbours.
 */
export class LogMapDecoder {
  private readonly states: number;
  private readonly outputs: number;
  private readonly steps: number;
  private readonly order: Int32Array;
  /** Where each sent bit lies among the outputs of all steps. */
  private readonly places: Int32Array;
  private readonly laneLlrs: Float32Array;
  private readonly lanePosteriors: Float32Array;
  private readonly rows: Float32Array;
  private readonly scratch: Float32Array;
  private readonly decisions: Uint8Array;
  private readonly wordBits: Uint8Array;

  constructor(arena: Arena, code: ConvolutionalCode, infoBits: number) {
    this.outputs = code.generators.length;
    const places = sentPlaces(code, infoBits, this.outputs, 1);
    this.places = arena.i32(places.length);
    this.places.set(places);
    this.states = 2 ** (code.constraintLength - 1);
    this.steps = stepCount(code, infoBits);
    const order = butterflyOrder(code, this.states);
    this.order = arena.i32(order.length);
    this.order.set(order);
    this.laneLlrs = arena.f32(LANES * this.steps * this.outputs);
    this.lanePosteriors = arena.f32(this.laneLlrs.length);
    this.rows = arena.f32(LANES * this.states * (this.steps + 3));
    this.scratch = arena.f32(LANES * (8 + 14 * this.steps));
    this.decisions = arena.u8(this.steps);
    this.wordBits = arena.u8(infoBits);
  }

  /** Decodes the first `count` words. */
  decode(words: readonly SoftWord[], count = words.length): void {
    const { places } = this;
    for (let first = 0; first < count; first += LANES) {
      const filled = Math.min(LANES, count - first);
      for (let lane = 0; lane < filled; lane++) {
        const { llrs, posteriors } = words[first + lane];
        checkLength("llrs", llrs, places.length);
        checkLength("posteriors", posteriors, places.length);
        logMapKernel.enterLane(
          addressOf(llrs),
          addressOf(places),
          addressOf(this.laneLlrs, lane),
          places.length,
        );
      }
      const used = (1 << filled) - 1;
      const doubtful = this.run(logMapKernel.decodeProbabilities) & used;
      this.deliver(words, first, used & ~doubtful);
      if (doubtful === 0) continue;
      this.run(logMapKernel.decodeLogs);
      this.deliver(words, first, doubtful);
    }
  }

  private run<Result>(kernel: (...values: Parameters<typeof logMapKernel.decodeLogs>) => Result): Result {
    return kernel(
      addressOf(this.laneLlrs),
      addressOf(this.order),
      this.states,
      this.outputs,
      this.steps,
      addressOf(this.rows),
      addressOf(this.scratch),
      addressOf(this.lanePosteriors),
      addressOf(this.decisions),
    );
  }

  /** Copies out the words whose bit is set in `lanes`. */
  private deliver(words: readonly SoftWord[], first: number, lanes: number): void {
    const { places, wordBits } = this;
    for (let lane = 0; lane < LANES; lane++) {
      if (((lanes >> lane) & 1) === 0) continue;
      const { posteriors, bits } = words[first + lane];
      const results = addressOf(this.lanePosteriors, lane);
      logMapKernel.leaveLane(results, addressOf(places), addressOf(posteriors), places.length);
      logMapKernel.laneBits(addressOf(this.decisions), lane, addressOf(wordBits), wordBits.length);
      bits.set(wordBits);
    }
  }
}
