import { impairmentsKernel } from "../../kernels/built/impairments.js";
import { vectorKernel } from "../../kernels/built/vector.js";
import { amplitudeFromDb, powerFromDb } from "../common/units.js";
import { addressOf, type Iq } from "../dsp/arena.js";
import { GaussianNoise } from "../dsp/noise.js";
import { Oscillator } from "../dsp/oscillator.js";
import { deriveSeed } from "../dsp/random.js";
import { addIq } from "../dsp/vector.js";
import { TONE_OFF_DB } from "./models.js";
import type { EmulatorSettings } from "./settings.js";
import type { Workspace } from "./workspace.js";

const RAD_PER_DEGREE = Math.PI / 180;

/**
 * What a receiving station adds, in this order: the tone, noise, the mixer
 * I' = G·I + dc_I and Q' = G·g·(Q·cos φ + I·sin φ) + dc_Q, then clipping and quantisation.
 */
export class FrontEnd {
  private readonly noises: readonly GaussianNoise[];
  private readonly tone = new Oscillator();
  private toneAmplitude = 0;
  private noisePower = 0;
  private mixer: { iFromI: number; qFromI: number; qFromQ: number; dcI: number; dcQ: number } | undefined;
  private fullScale = 0;
  private quantum = 0;

  constructor(
    private readonly workspace: Workspace,
    antennas: number,
  ) {
    this.noises = Array.from({ length: antennas }, () => new GaussianNoise(workspace.arena, 0));
  }

  reset(seed: number): void {
    for (const [antenna, noise] of this.noises.entries()) noise.reseed(deriveSeed(seed, antenna));
    this.tone.reset();
  }

  configure(settings: EmulatorSettings): void {
    const { channel, snr, tone, gain, iqGain, iqPhase, dc, dcPhase, clip, bits } = settings;
    const { signalPower, sampleRateHz, chipRateHz } = this.workspace.signal;
    this.noisePower = channel === "clean" ? 0 : (signalPower * sampleRateHz) / chipRateHz / powerFromDb(snr);
    this.toneAmplitude = tone > TONE_OFF_DB ? Math.sqrt(signalPower) * amplitudeFromDb(tone) : 0;
    this.tone.tune(settings.toneFrequency / sampleRateHz);
    const mixer = {
      iFromI: amplitudeFromDb(gain),
      qFromI: amplitudeFromDb(gain + iqGain) * Math.sin(iqPhase * RAD_PER_DEGREE),
      qFromQ: amplitudeFromDb(gain + iqGain) * Math.cos(iqPhase * RAD_PER_DEGREE),
      dcI: dc * Math.cos(dcPhase * RAD_PER_DEGREE),
      dcQ: dc * Math.sin(dcPhase * RAD_PER_DEGREE),
    };
    this.mixer = [gain, iqGain, iqPhase, dc].some((value) => value !== 0) ? mixer : undefined;
    this.fullScale = clip === 0 && bits > 0 ? 1 : clip;
    this.quantum = bits > 0 ? this.fullScale / 2 ** (bits - 1) : 0;
  }

  /** Works in place, on at most a chunk. */
  process(antennas: readonly Iq[], count: number): void {
    const { ones, phasor } = this.workspace;
    const { toneAmplitude, noisePower, mixer, fullScale, quantum } = this;
    if (toneAmplitude > 0) this.tone.mix(ones, 0, phasor, 0, count);
    for (let antenna = 0; antenna < antennas.length; antenna++) {
      const samples = antennas[antenna];
      const re = addressOf(samples.re);
      const im = addressOf(samples.im);
      if (toneAmplitude > 0) addIq(phasor, 0, toneAmplitude, samples, 0, count);
      if (noisePower > 0) this.noises[antenna].addTo(samples, 0, count, noisePower);
      if (mixer !== undefined) {
        vectorKernel.combine(im, mixer.qFromQ, re, mixer.qFromI, mixer.dcQ, im, count);
        vectorKernel.combine(re, mixer.iFromI, re, 0, mixer.dcI, re, count);
      }
      if (fullScale > 0) {
        // Two's complement: the top code is one step short of full scale.
        impairmentsKernel.quantise(re, -fullScale, fullScale - quantum, quantum, count);
        impairmentsKernel.quantise(im, -fullScale, fullScale - quantum, quantum, count);
      }
    }
  }
}
