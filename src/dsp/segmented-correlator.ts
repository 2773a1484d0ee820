import { vectorKernel } from "../../kernels/built/vector.js";
import { nextPowerOfTwo } from "../common/units.js";
import { type Arena, addressOf, type Iq } from "./arena.js";
import { Fft } from "./fft.js";
import { clearIq, copyIq, scaleIq } from "./vector.js";

const LEAST_SIZE = 256;

/**
 * Σ_n x[lag + n]·conj(reference[n]) for a few lags of a long reference. The cross spectra of short
 * segments are summed before one inverse FFT, so the cost is linear in the length and stays in the cache.
 */
export class SegmentedCorrelator {
  /** The last result, by lag. */
  readonly output: Iq;
  private readonly fft: Fft;
  private readonly hop: number;
  private readonly window: Iq;
  private readonly spectra: readonly Iq[];
  private segments = 0;

  constructor(arena: Arena, maxLength: number, lags: number) {
    const size = Math.max(LEAST_SIZE, nextPowerOfTwo(4 * lags));
    this.fft = new Fft(arena, size);
    this.hop = size - lags;
    this.output = arena.iq(size);
    this.window = arena.iq(size);
    this.spectra = Array.from({ length: Math.ceil(maxLength / this.hop) }, () => arena.iq(size));
  }

  /** Takes the first `count` samples, times `gain`, as the reference. */
  setReference(reference: Iq, count: number, gain: number): void {
    const { fft, hop, window } = this;
    this.segments = Math.ceil(count / hop);
    clearIq(window, hop);
    for (let segment = 0; segment < this.segments; segment++) {
      const length = Math.min(hop, count - segment * hop);
      scaleIq(reference, segment * hop, gain / fft.size, window, 0, length);
      if (length < hop) clearIq(window, length);
      fft.forward(window, 0, this.spectra[segment], 0);
    }
  }

  /** Correlates the first `count` samples of x, at least as many as the reference; the rest count as zero. */
  correlate(x: Iq, count: number): void {
    const { fft, hop, output, window } = this;
    clearIq(output);
    for (let segment = 0, start = 0; segment < this.segments; segment++, start += hop) {
      if (start + fft.size <= count) fft.forward(x, start, window, 0);
      else {
        copyIq(x, start, window, 0, count - start);
        clearIq(window, count - start);
        fft.forward(window, 0, window, 0);
      }
      const { re, im } = this.spectra[segment];
      vectorKernel.addConjugateProduct(
        addressOf(window.re),
        addressOf(window.im),
        addressOf(re),
        addressOf(im),
        addressOf(output.re),
        addressOf(output.im),
        fft.size,
      );
    }
    fft.inverse(output, 0, output, 0);
  }
}
