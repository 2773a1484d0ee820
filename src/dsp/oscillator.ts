import { oscillatorKernel } from "../../kernels/built/oscillator.js";
import { Arena, addressOf, type Iq } from "./arena.js";

const CYCLE = 2 ** 32;
/** The kernel takes one sine and cosine for each run of this many samples. */
const RUN_SAMPLES = 64;
/** Its scratch, which lasts only for a call, so that all oscillators share it. */
const TURNS_ADDRESS = addressOf(new Arena().f32(2 * (RUN_SAMPLES + 4)));

/** Shifts samples in frequency: y[n] = x[n]·exp(j·2π·f·n), with f in steps of 2⁻³² cycle a sample. */
export class Oscillator {
  private phase = 0;
  private step = 0;
  private samplesIntoRun = 0;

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
    this.samplesIntoRun = 0;
  }

  /** `output` may be `input`, at the same start. */
  mix(input: Iq, start: number, output: Iq, outputStart: number, count: number): void {
    this.run(input, start, 0, output, outputStart, count);
    this.skip(count);
  }

  /** sum += what `mix` would give. It stays where it is, so that several antennas can share a phase. */
  addMixed(input: Iq, sum: Iq, count: number): void {
    this.run(input, 0, 1, sum, 0, count);
  }

  skip(count: number): void {
    this.phase = (this.phase + Math.imul(this.step, count)) | 0;
    this.samplesIntoRun = (this.samplesIntoRun + count) & (RUN_SAMPLES - 1);
  }

  private run(input: Iq, start: number, adds: number, output: Iq, outputStart: number, count: number): void {
    oscillatorKernel.mix(
      addressOf(input.re, start),
      addressOf(input.im, start),
      this.phase,
      this.step,
      this.samplesIntoRun,
      TURNS_ADDRESS,
      adds,
      addressOf(output.re, outputStart),
      addressOf(output.im, outputStart),
      count,
    );
  }
}
