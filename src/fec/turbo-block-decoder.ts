import { llrKernel } from "../../kernels/built/llr.js";
import { permuteKernel } from "../../kernels/built/permute.js";
import { turboBlockKernel } from "../../kernels/built/turbo-block.js";
import { roundUp } from "../common/units.js";
import { type Arena, addressOf } from "../dsp/arena.js";
import { checkLength } from "./convolutional.js";
import { typicalSize } from "./trellis.js";
import { TAIL_STEPS, type TurboCode, turboCodedBits, turboPlans } from "./turbo.js";

// A branch's metric stays under 2·255 + 767. α and β each spread over 6 of those and drift by 3 more
// between offsets, so α + γ + β fits 16 bits.
const TYPICAL_LLR = 40;
const LARGEST_LLR = 255;
const LARGEST_EXTRINSIC = 767;
const LANES = 8;

/** One constituent decoder's arrays, each in the order of its own steps. */
interface Constituent {
  readonly inputPlaces: Int32Array;
  readonly parityPlaces: Int32Array;
  /** For each step before the tail, the other decoder's step with the same message bit. */
  readonly otherSteps: Int32Array;
  readonly channel: Int16Array;
  readonly parities: Int16Array;
  /** `channel` plus the other decoder's extrinsic LLRs. */
  readonly inputs: Int16Array;
}

/** Max-log decoding of one word to decisions, in 16-bit integers. Extrinsic values are not scaled. */
export class TurboBlockDecoder {
  private readonly infoBits: number;
  private readonly codedBits: number;
  private readonly constituents: readonly Constituent[];
  /** The word's LLRs, then a zero that stands for every punctured bit. */
  private readonly word: Int16Array;
  private readonly rows: Int16Array;
  private readonly posteriors: Int16Array;
  private readonly handed: Int16Array;

  constructor(arena: Arena, code: TurboCode) {
    const plans = turboPlans(arena, code);
    const { infoBits } = code;
    const steps = infoBits + TAIL_STEPS;
    this.infoBits = infoBits;
    this.codedBits = turboCodedBits(code);
    const zeroPlace = roundUp(this.codedBits, LANES);
    this.word = arena.i16(zeroPlace + 1);
    this.constituents = plans.map(() => ({
      inputPlaces: arena.i32(steps),
      parityPlaces: arena.i32(steps),
      otherSteps: arena.i32(infoBits),
      channel: arena.i16(steps),
      parities: arena.i16(steps),
      inputs: arena.i16(steps),
    }));
    this.constituents.forEach(({ inputPlaces, parityPlaces }, index) => {
      for (let step = 0; step < steps; step++) {
        const [input, parity] = plans[index].subarray(3 * step);
        inputPlaces[step] = input;
        parityPlaces[step] = parity < 0 ? zeroPlace : parity;
      }
    });
    for (let step = 0; step < infoBits; step++) {
      const bit = plans[1][3 * step + 2];
      this.constituents[0].otherSteps[bit] = step;
      this.constituents[1].otherSteps[step] = bit;
    }
    this.rows = arena.i16(3 * LANES * roundUp(steps, LANES));
    this.posteriors = arena.i16(infoBits);
    this.handed = arena.i16(infoBits);
  }

  /** Both arrays are an arena's. A positive LLR means 0, and any scale will do. Writes one bit a byte. */
  decode(llrs: Float32Array, iterations: number, bits: Uint8Array): void {
    const { infoBits, constituents } = this;
    checkLength("llrs", llrs, this.codedBits);
    checkLength("bits", bits, infoBits);
    if (!Number.isInteger(iterations) || iterations < 1)
      throw new RangeError(`iterations must be a whole number >= 1, got ${iterations}`);
    this.load(llrs);
    const rows = addressOf(this.rows);
    const posteriors = addressOf(this.posteriors);
    const handed = addressOf(this.handed);
    for (let pass = 0; pass < 2 * iterations; pass++) {
      const { channel, parities, inputs, otherSteps } = constituents[pass % 2];
      if (pass > 0) permuteKernel.gather16(handed, addressOf(otherSteps), addressOf(inputs), infoBits);
      turboBlockKernel.recurse(addressOf(inputs), addressOf(parities), inputs.length, rows);
      turboBlockKernel.conclude(
        rows,
        addressOf(inputs),
        addressOf(channel),
        LARGEST_EXTRINSIC,
        posteriors,
        handed,
        infoBits,
      );
    }
    turboBlockKernel.decide(posteriors, addressOf(constituents[1].otherSteps), addressOf(bits), infoBits);
  }

  private load(llrs: Float32Array): void {
    const word = addressOf(this.word);
    const gain = TYPICAL_LLR / typicalSize(llrs, this.codedBits);
    llrKernel.quantise(addressOf(llrs), gain, LARGEST_LLR, word, this.codedBits);
    for (const { inputPlaces, parityPlaces, channel, parities, inputs } of this.constituents) {
      permuteKernel.gather16(word, addressOf(inputPlaces), addressOf(channel), channel.length);
      permuteKernel.gather16(word, addressOf(parityPlaces), addressOf(parities), parities.length);
      inputs.set(channel);
    }
  }
}
