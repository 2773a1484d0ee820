import { oscillatorKernel } from "../../kernels/built/oscillator.js";
import { addressOf, type Iq } from "./arena.js";

const CYCLE = 2 ** 32;

/** Shifts samples in frequency: y[n] = x[n]·exp(j·2π·f·n), with f in steps of 2⁻³² cycle a sample. */
export class Oscillator {
  private phase = 0;
  private step = 0;

  constructor(cyclesPerSample = 0) {
    this.tune(cyclesPerSample);
  }

  /** Changes the frequency and keeps the phase. */
  tune(cyclesPerSample: number): void {
    if (!Number.isFinite(cyclesPerSample))
      throw new RangeError(`cyclesPerSample must be finite, got ${cyclesPerSample}`);
    this.step = Math.round(cyclesPerSample * CYCLE) | 0;
  }

  reset(phaseCycles = 0): void {
    this.phase = Math.round(phaseCycles * CYCLE) | 0;
  }

  /** `output` may be `input`, at the same start. */
  mix(input: Iq, start: number, output: Iq, outputStart: number, count: number): void {
    oscillatorKernel.mix(
      addressOf(input.re, start),
      addressOf(input.im, start),
      this.phase,
      this.step,
      addressOf(output.re, outputStart),
      addressOf(output.im, outputStart),
      count,
    );
    this.phase = (this.phase + Math.imul(this.step, count)) | 0;
  }
}
