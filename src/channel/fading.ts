import { fadingKernel } from "../../kernels/built/fading.js";
import { type Arena, addressOf } from "../dsp/arena.js";
import type { PropagationPath } from "../dsp/multipath.js";
import { Random } from "../dsp/random.js";

/** Sinusoids on each rail. E|h|⁴ is 2 − 0.75/SINUSOIDS, where a Gaussian has 2. */
const SINUSOIDS = 64;
/** The most that the fastest sinusoid turns between knots: straight lines then err by under −58 dB. */
const MAX_TURN_RAD = 0.1;
const MAX_KNOT_SPACING = 16_384;

/** Turns samples into cycles of the largest Doppler shift, with no jump when the speed changes. */
export class DopplerClock {
  /** Gains are computed at multiples of this many samples, and joined by straight lines. */
  knotSpacing = MAX_KNOT_SPACING;
  knotSample = 0;
  private cyclesPerSample = Number.NaN; // until the first `retune`, which counts from sample 0
  private anchorSample = 0;
  private anchorCycles = 0;

  reset(): void {
    this.cyclesPerSample = Number.NaN;
    this.anchorSample = 0;
    this.anchorCycles = 0;
  }

  retune(cyclesPerSample: number, fromSample: number): void {
    if (cyclesPerSample === this.cyclesPerSample) return;
    if (!Number.isNaN(this.cyclesPerSample)) {
      this.anchorCycles = this.cyclesAt(fromSample);
      this.anchorSample = fromSample;
    }
    this.cyclesPerSample = cyclesPerSample;
    const spacing = 2 ** Math.floor(Math.log2(MAX_TURN_RAD / (2 * Math.PI * cyclesPerSample)));
    this.knotSpacing = Math.min(Math.max(spacing, 1), MAX_KNOT_SPACING) | 0;
  }

  /** Moves to the last knot at or before `sample`, and returns how far that lies behind it. */
  seek(sample: number): number {
    this.knotSample = Math.floor(sample / this.knotSpacing) * this.knotSpacing;
    return (sample - this.knotSample) | 0;
  }

  cyclesAt(sample: number): number {
    return this.anchorCycles + (sample - this.anchorSample) * this.cyclesPerSample;
  }
}

/**
 * The complex gain of one path between two antennas. Each rail of its fading part is
 * Σ_m cos(2π·fd·t·cos α_m + φ_m)/√M, with α_m = (π/2)·(m + u)/M, and u and each φ_m uniform.
 * Over seeds the autocorrelation is exactly J₀(2π·fd·τ); equal amplitudes give every run the mean power.
 */
export class PathGain {
  /** Where the gain at a knot and its change with each sample lie, each as re, im. */
  readonly lineAddress: number;
  private readonly line: Float32Array;
  private readonly ratesAddress: number;
  private readonly phasesAddress: number;
  private readonly rates: Float64Array;
  private readonly phases: Int32Array;
  private readonly nextKnot: Float32Array = new Float32Array(2);
  private readonly steady: Float64Array = new Float64Array(2);
  private fadingAmplitude = 0;
  private drawnSeed = Number.NaN;
  private knotSample = Number.NaN;

  constructor(
    arena: Arena,
    private readonly clock: DopplerClock,
  ) {
    this.line = arena.f32(4);
    this.rates = arena.f64(2 * SINUSOIDS);
    this.phases = arena.i32(2 * SINUSOIDS);
    this.lineAddress = addressOf(this.line);
    this.ratesAddress = addressOf(this.rates);
    this.phasesAddress = addressOf(this.phases);
  }

  configure({ power, steadyShare, phaseRad }: PropagationPath, amplitude: number, seed: number): void {
    const steadyAmplitude = amplitude * Math.sqrt(power * steadyShare);
    this.steady[0] = steadyAmplitude * Math.cos(phaseRad);
    this.steady[1] = steadyAmplitude * Math.sin(phaseRad);
    this.fadingAmplitude = amplitude * Math.sqrt((power * (1 - steadyShare)) / SINUSOIDS);
    this.knotSample = Number.NaN;
    if (this.fadingAmplitude > 0 && seed !== this.drawnSeed) this.draw(seed);
  }

  /** Makes the line run from the clock's present knot to the next. */
  follow(): void {
    const { line, nextKnot } = this;
    const { knotSample, knotSpacing } = this.clock;
    if (knotSample === this.knotSample) return;
    if (knotSample !== this.knotSample + knotSpacing) this.evaluate(0, nextKnot);
    line[0] = nextKnot[0];
    line[1] = nextKnot[1];
    this.evaluate(knotSpacing, nextKnot);
    line[2] = (nextKnot[0] - line[0]) / knotSpacing;
    line[3] = (nextKnot[1] - line[1]) / knotSpacing;
    this.knotSample = knotSample;
  }

  /** Writes re and im of the gain, this many samples after the clock's present knot. */
  evaluate(samplesAfterKnot: number, out: Float32Array): void {
    const { clock, fadingAmplitude } = this;
    const cycles = clock.cyclesAt(clock.knotSample + samplesAfterKnot);
    for (let rail = 0; rail < 2; rail++) {
      const rates = this.ratesAddress + rail * SINUSOIDS * Float64Array.BYTES_PER_ELEMENT;
      const phases = this.phasesAddress + rail * SINUSOIDS * Int32Array.BYTES_PER_ELEMENT;
      const sum = fadingAmplitude === 0 ? 0 : fadingKernel.sumOfCosines(rates, phases, SINUSOIDS, cycles);
      out[rail] = this.steady[rail] + fadingAmplitude * sum;
    }
  }

  private draw(seed: number): void {
    const random = new Random(seed);
    for (let rail = 0; rail < 2; rail++) {
      const offset = random.uniform();
      for (let m = 0; m < SINUSOIDS; m++) {
        this.rates[rail * SINUSOIDS + m] = Math.cos(((Math.PI / 2) * (m + offset)) / SINUSOIDS);
        this.phases[rail * SINUSOIDS + m] = random.nextWord();
      }
    }
    this.drawnSeed = seed;
  }
}
