import { nextPowerOfTwo } from "../common/units.js";
import type { Arena, Iq } from "./arena.js";
import { Fft } from "./fft.js";
import { clearIq, copyIq, multiplyConjugateIq, scaleIq } from "./vector.js";

/** Σ_n x[lag + n]·conj(reference[n]) by FFT: quicker than `correlate` from some thirty lags on. */
export class FftCorrelator {
  readonly size: number;
  /** The last result, by lag. It is valid up to `size` less the reference's length. */
  readonly output: Iq;
  private readonly fft: Fft;
  private readonly spectrum: Iq;

  /** `span` is the reference's length plus the number of lags. */
  constructor(arena: Arena, span: number) {
    this.size = nextPowerOfTwo(span);
    this.fft = new Fft(arena, this.size);
    this.output = arena.iq(this.size);
    this.spectrum = arena.iq(this.size);
  }

  /** Takes the first `count` samples, times `gain`, as the reference. */
  setReference(reference: Iq, count: number, gain = 1): void {
    const { spectrum } = this;
    scaleIq(reference, 0, gain / this.size, spectrum, 0, count);
    clearIq(spectrum, count);
    this.fft.forward(spectrum, 0, spectrum, 0);
  }

  /** Correlates the first `count` samples of x; the rest count as zero. */
  correlate(x: Iq, count: number): void {
    const { fft, output, size } = this;
    if (count < size) {
      copyIq(x, 0, output, 0, count);
      clearIq(output, count);
    }
    fft.forward(count < size ? output : x, 0, output, 0);
    multiplyConjugateIq(output, this.spectrum, output, size);
    fft.inverse(output, 0, output, 0);
  }
}
