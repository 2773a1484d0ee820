import { vectorKernel } from "../../kernels/built/vector.js";
import { type Arena, addressOf, type Iq, isInArena } from "../dsp/arena.js";
import { clearIq, copyIq } from "../dsp/vector.js";

/** Beyond this a value is not a sample, and its square would soon overflow an f32 sum. */
const LARGEST_VALUE = 1e12;

/**
 * The recent input of one antenna, addressed by the sample's number in the stream. At least
 * `keepSamples` before the newest are always there; before the stream's start they are zero.
 */
export class SampleHistory {
  readonly samples: Iq;
  /** The number of the sample at index 0. */
  first: number;
  /** The number of the next sample to arrive. */
  end = 0;
  invalidValues = 0;
  private readonly keepSamples: number;

  constructor(arena: Arena, keepSamples: number) {
    this.keepSamples = keepSamples;
    this.samples = arena.iq(3 * keepSamples);
    this.first = -keepSamples;
  }

  /** Takes up to `count` samples, with zero in place of invalid values, and returns how many. */
  append(input: Iq, start: number, count: number): number {
    const taken = Math.min(count, this.makeRoom());
    const at = this.end - this.first;
    const re = addressOf(this.samples.re, at);
    const im = addressOf(this.samples.im, at);
    // A kernel reads an arena's array where it lies. `copyIq` takes any other, and refuses a short one.
    const isDirect = isInArena(input.re) && isInArena(input.im) && start + taken <= input.re.length;
    if (!isDirect) copyIq(input, start, this.samples, at, taken);
    const fromRe = isDirect ? addressOf(input.re, start) : re;
    const fromIm = isDirect ? addressOf(input.im, start) : im;
    this.invalidValues += vectorKernel.sanitise(fromRe, LARGEST_VALUE, re, taken);
    this.invalidValues += vectorKernel.sanitise(fromIm, LARGEST_VALUE, im, taken);
    this.end += taken;
    return taken;
  }

  /** Like `append`, with silence. */
  appendZeros(count: number): number {
    const taken = Math.min(count, this.makeRoom());
    clearIq(this.samples, this.end - this.first, taken);
    this.end += taken;
    return taken;
  }

  /** Old samples go only when the array is full, which is at the same places however the stream is cut. */
  private makeRoom(): number {
    const { keepSamples, samples } = this;
    const capacity = samples.re.length;
    if (this.end - this.first === capacity) {
      copyIq(samples, capacity - keepSamples, samples, 0, keepSamples);
      this.first = this.end - keepSamples;
    }
    return capacity - (this.end - this.first);
  }
}
