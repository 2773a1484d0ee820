import { fftKernel } from "../../kernels/built/fft.js";
import { type Arena, addressOf, type Iq } from "./arena.js";

/** The kernel's twiddles: for each group of four butterflies, cos and sin of w^p, w^2p and w^3p. */
function twiddlesFor(size: number): number[] {
  const table: number[] = [];
  for (let length = size; length > 8; length /= 4) {
    const laneStep = length === size ? 1 : 0; // only the first pass has another p in each lane
    for (let p = 0; p < length / 4; p += length === size ? 4 : 1)
      for (let k = 1; k <= 3; k++)
        for (const wave of [Math.cos, Math.sin])
          for (let lane = 0; lane < 4; lane++)
            table.push(wave((-2 * Math.PI * k * (p + lane * laneStep)) / length));
  }
  return table;
}

/** X[k] = Σ x[n]·exp(∓j·2π·nk/size). Neither direction scales, so there and back multiplies by `size`. */
export class Fft {
  readonly size: number;
  private readonly twiddlesAddress: number;
  private readonly scratchAddress: number;

  constructor(arena: Arena, size: number) {
    if (size < 16 || !Number.isInteger(Math.log2(size)))
      throw new RangeError(`an FFT's size must be a power of two >= 16, got ${size}`);
    this.size = size;
    const values = twiddlesFor(size);
    const twiddles = arena.f32(values.length);
    twiddles.set(values);
    this.twiddlesAddress = addressOf(twiddles);
    this.scratchAddress = addressOf(arena.f32(4 * (size + 16)));
  }

  /** `output` may be `input`. */
  forward(input: Iq, start: number, output: Iq, outputStart: number): void {
    this.run(input.re, input.im, start, output.re, output.im, outputStart);
  }

  /** Swapping the rails before and after a transform reverses its direction. */
  inverse(input: Iq, start: number, output: Iq, outputStart: number): void {
    this.run(input.im, input.re, start, output.im, output.re, outputStart);
  }

  private run(
    re: Float32Array,
    im: Float32Array,
    start: number,
    outRe: Float32Array,
    outIm: Float32Array,
    outStart: number,
  ): void {
    fftKernel.transform(
      addressOf(re, start),
      addressOf(im, start),
      this.size,
      this.twiddlesAddress,
      this.scratchAddress,
      addressOf(outRe, outStart),
      addressOf(outIm, outStart),
    );
  }
}
