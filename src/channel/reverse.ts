// The way back, from listeners to senders.
import { silenceKernel } from "../../kernels/built/silence.js";
import { addressOf, type Iq } from "../dsp/arena.js";
import { Random } from "../dsp/random.js";
import { clearIq } from "../dsp/vector.js";
import type { EmulatorSettings } from "./settings.js";

/** The same two oscillators seen from the other end, with the reverse path's own SNR and delay. */
export function reversed(settings: EmulatorSettings): EmulatorSettings {
  const { cfo, delay, drift, feedbackDelay, feedbackSnr, ppm, snr } = settings;
  return {
    ...settings,
    cfo: -cfo,
    drift: -drift,
    ppm: -ppm / (1 + ppm / 1e6),
    snr: feedbackSnr === "same" ? snr : feedbackSnr,
    delay: delay + feedbackDelay,
  };
}

/** Silences whole bursts at random. A burst is a run of samples between exact zeros. */
export class BurstEraser {
  private readonly random: Random;
  private isInBurst = false;
  private isErasing = false;

  constructor(seed: number) {
    this.random = new Random(seed);
  }

  erase(samples: Iq, count: number, share: number): void {
    const re = addressOf(samples.re);
    const im = addressOf(samples.im);
    for (let start = 0; start < count; ) {
      const end = silenceKernel.findSilence(re, im, Number(this.isInBurst), start, count);
      if (this.isErasing) clearIq(samples, start, end - start);
      if (end === count) return;
      this.isInBurst = !this.isInBurst;
      this.isErasing = this.isInBurst && this.random.uniform() < share;
      start = end;
    }
  }
}
