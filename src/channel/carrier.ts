import { impairmentsKernel } from "../../kernels/built/impairments.js";
import { addressOf, type Iq } from "../dsp/arena.js";
import { GaussianNoise } from "../dsp/noise.js";
import { Oscillator } from "../dsp/oscillator.js";
import { addIq, clearIq, multiplyIq } from "../dsp/vector.js";
import type { EmulatorSettings } from "./settings.js";
import type { Workspace } from "./workspace.js";

/** A drifting frequency is held for this many samples, at its value in their middle. */
const DRIFT_HOLD_SAMPLES = 64;
const PHASE_UNITS_PER_RAD = 2 ** 32 / (2 * Math.PI);

/**
 * What lies between two stations' oscillators: exp(j·(2π·(f·t + drift·t²/2) + θ(t))), where θ is a
 * random walk whose variance grows by 2π·linewidth each second.
 */
export class Carrier {
  /** Stays true once set, so that the phase which has built up does not vanish. */
  isOn = false;
  private readonly oscillator = new Oscillator();
  private readonly noise: GaussianNoise;
  private sample = 0;
  private offsetCycles = 0; // all frequencies are in cycles a sample
  private driftPerSample = 0;
  private driftedCycles = 0; // by `anchorSample`
  private anchorSample = 0;
  private stepVariance = 0;
  private walkedPhase = 0;
  private isPure = true; // a steady frequency, which needs no phasor

  constructor(private readonly workspace: Workspace) {
    this.noise = new GaussianNoise(workspace.arena, 0);
  }

  /** Takes effect with the next `configure`. */
  reset(seed: number): void {
    this.isOn = false;
    this.oscillator.reset();
    this.noise.reseed(seed);
    this.sample = 0;
    this.driftedCycles = 0;
    this.anchorSample = 0;
    this.walkedPhase = 0;
  }

  configure({ drift, phaseNoise }: EmulatorSettings, offsetHz: number): void {
    const { sampleRateHz } = this.workspace.signal;
    const driftPerSample = drift / sampleRateHz ** 2;
    if (driftPerSample !== this.driftPerSample) {
      this.driftedCycles = this.driftAt(this.sample);
      this.anchorSample = this.sample;
      this.driftPerSample = driftPerSample;
    }
    this.offsetCycles = offsetHz / sampleRateHz;
    this.oscillator.tune(this.offsetCycles + this.driftedCycles);
    this.stepVariance = ((2 * Math.PI * phaseNoise) / sampleRateHz) * PHASE_UNITS_PER_RAD ** 2;
    this.isOn ||= offsetHz !== 0 || drift !== 0 || phaseNoise !== 0;
  }

  /** Opens the next `count` samples, for `addTo`. */
  begin(count: number): void {
    this.isPure = this.driftPerSample === 0 && this.stepVariance === 0 && this.walkedPhase === 0;
    if (!this.isPure) this.fillPhasor(count);
  }

  /** sum += x·carrier. It may spoil `x`. */
  addTo(x: Iq, sum: Iq, count: number): void {
    if (this.isOn && this.isPure) {
      this.oscillator.addMixed(x, sum, count);
      return;
    }
    if (this.isOn) multiplyIq(x, this.workspace.phasor, x, count);
    addIq(x, 0, 1, sum, 0, count);
  }

  /** Closes the samples that `begin` opened. */
  end(count: number): void {
    if (!this.isPure) return;
    this.oscillator.skip(count);
    this.sample += count;
  }

  private fillPhasor(count: number): void {
    const { ones, phasor, spare } = this.workspace;
    for (let done = 0; done < count; ) {
      let length = count - done;
      if (this.driftPerSample !== 0) {
        const held = (this.sample % DRIFT_HOLD_SAMPLES) | 0;
        length = Math.min(length, DRIFT_HOLD_SAMPLES - held);
        this.oscillator.tune(this.offsetCycles + this.driftAt(this.sample - held + DRIFT_HOLD_SAMPLES / 2));
      }
      this.oscillator.mix(ones, 0, phasor, done, length);
      this.sample += length;
      done += length;
    }
    if (this.stepVariance === 0 && this.walkedPhase === 0) return;
    clearIq(spare, 0, count);
    this.noise.addTo(spare, 0, count, 2 * this.stepVariance); // one rail has half of the power
    const re = addressOf(phasor.re);
    const im = addressOf(phasor.im);
    this.walkedPhase = impairmentsKernel.wander(re, im, addressOf(spare.re), this.walkedPhase, count);
  }

  private driftAt(sample: number): number {
    return this.driftedCycles + (sample - this.anchorSample) * this.driftPerSample;
  }
}
