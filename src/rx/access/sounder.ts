import type { Arena, Iq } from "../../dsp/arena.js";
import { Fft } from "../../dsp/fft.js";
import { Oscillator } from "../../dsp/oscillator.js";
import { addIq, clearIq, copyIq, indexOfMax, multiplyConjugateIq, powerOf } from "../../dsp/vector.js";
import type { AccessPlan } from "../../frame/access.js";
import { TerminalHeader } from "../../frame/access-messages.js";
import { SoundingCodec } from "../../frame/access-sounding.js";
import { Combs } from "./combs.js";

/** The delay profile is read at this many points a chip. */
const PROFILE_STEPS = 4;
/** Above a path's first side lobes, which are at 0.05. */
const SIDE_LOBE_SHARE = 0.1;
const NOISE_MEMORY_FRAMES = 16;

/** What one frame's sounding shows of one terminal. */
export class Sounding {
  /** Whether anything stands out on its comb, and whether its header passed. */
  isDetected = false;
  hasHeader = false;
  /** The last header that passed. */
  readonly header = new TerminalHeader();
  /** The sounding's power on one antenna, over the noise of one chip. */
  snr = 0;
  timingChips = 0;
  cfoHz = 0;
}

/** Measures every terminal's level, delay and carrier from its comb, and reads its header. */
export class Sounder {
  readonly antennas: readonly Combs[];
  readonly soundings: readonly Sounding[];
  /** Of one chip, at the input's scale: the mean over the antennas. */
  noisePower = 0;
  /** The same without the paths' tails. */
  bareNoisePower = 0;
  /** Each antenna's 1/noise, or 0 for one that is silent. */
  readonly weights: Float64Array;
  /** For display: the highest metric that any terminal has had since this was reset, and what it had to exceed. */
  peakMetric = 0;
  threshold = 0;
  private readonly noiseShares: Float64Array;
  private readonly codec: SoundingCodec;
  private readonly combFft: Fft;
  private readonly profileFft: Fft;
  private readonly oscillator = new Oscillator();
  private readonly responses: readonly Iq[];
  private readonly shrinking: Float64Array;
  private readonly tones: Iq;
  private readonly combined: Iq;
  private readonly padded: Iq;
  private readonly binPowers: Float32Array;
  private readonly profile: Float32Array;
  private readonly toneGains: Float64Array;
  private frames = 0;

  constructor(
    arena: Arena,
    private readonly plan: AccessPlan,
  ) {
    const { antennas, windowChips } = plan;
    this.codec = new SoundingCodec(arena, plan);
    this.antennas = Array.from({ length: antennas }, () => new Combs(arena, plan, this.codec.pilot));
    this.soundings = plan.slots.map(() => new Sounding());
    this.weights = new Float64Array(antennas);
    this.noiseShares = new Float64Array(antennas);
    this.combFft = new Fft(arena, windowChips);
    this.profileFft = new Fft(arena, PROFILE_STEPS * windowChips);
    this.responses = this.antennas.map(() => arena.iq(windowChips));
    this.shrinking = new Float64Array(windowChips);
    this.tones = arena.iq(windowChips);
    this.combined = arena.iq(windowChips);
    this.padded = arena.iq(PROFILE_STEPS * windowChips);
    this.binPowers = arena.f32(PROFILE_STEPS * windowChips);
    this.profile = arena.f32(PROFILE_STEPS * windowChips);
    this.toneGains = new Float64Array(windowChips);
  }

  /** Works on each antenna's `chips`. */
  measure(frameNumber: number): void {
    for (const combs of this.antennas) combs.analyse();
    this.weighAntennas();
    for (let terminal = 0; terminal < this.soundings.length; terminal++) {
      const sounding = this.soundings[terminal];
      sounding.hasHeader = false;
      sounding.isDetected = this.findPaths(terminal, sounding);
      if (!sounding.isDetected) continue;
      const turnCycles = this.turnOf(terminal);
      const symbolChips = (this.plan.combs + 1) * this.plan.windowChips;
      const cyclesPerSymbol = turnCycles / (0.75 * this.plan.soundingSymbols);
      sounding.cfoHz = (cyclesPerSymbol * this.plan.chipRateHz) / symbolChips;
      sounding.timingChips = this.estimateResponses(terminal, turnCycles);
      this.equalise(terminal, cyclesPerSymbol);
      sounding.hasHeader = this.codec.decode(sounding.header, terminal, frameNumber);
    }
  }

  /** The antennas' noise may change together at once, but only slowly against each other. */
  private weighAntennas(): void {
    const { antennas, noiseShares, weights } = this;
    let sum = 0;
    let bareSum = 0;
    for (const { bareNoisePower, noisePower } of antennas) {
      sum += noisePower;
      bareSum += bareNoisePower;
    }
    this.noisePower = sum / antennas.length;
    this.bareNoisePower = bareSum / antennas.length;
    if (sum > 0) this.frames = Math.min(this.frames + 1, NOISE_MEMORY_FRAMES);
    for (let antenna = 0; antenna < antennas.length; antenna++) {
      const { noisePower } = antennas[antenna];
      if (sum > 0) noiseShares[antenna] += (noisePower / sum - noiseShares[antenna]) / this.frames;
      weights[antenna] = noisePower > 0 ? 1 / Math.max(noiseShares[antenna] * sum, noisePower / 2) : 0;
    }
  }

  /** Sets each tap's Wiener factor and the SNR. On noise, a tap's power is a sum of 2·antennas exponentials. */
  private findPaths(terminal: number, sounding: Sounding): boolean {
    const { antennas, shrinking, weights } = this;
    const { tapNoiseShare } = antennas[0];
    const terms = 2 * antennas.length;
    let peak = 0;
    let sum = 0;
    for (let tap = 0, at = terminal * shrinking.length; tap < shrinking.length; tap++, at++) {
      let power = 0;
      for (let antenna = 0; antenna < antennas.length; antenna++) {
        const { early, late } = antennas[antenna];
        power +=
          weights[antenna] * (early.re[at] ** 2 + early.im[at] ** 2 + late.re[at] ** 2 + late.im[at] ** 2);
      }
      power /= tapNoiseShare;
      shrinking[tap] = power > terms + 3 * Math.sqrt(terms) + 1 ? 1 - terms / power : 0;
      sum += shrinking[tap] * power;
      peak = Math.max(peak, power);
    }
    sounding.snr = (sum * tapNoiseShare) / terms;
    this.peakMetric = Math.max(this.peakMetric, peak);
    this.threshold = terms + 4.75 * Math.sqrt(terms) + 8; // noise passes once in a million taps
    return peak > this.threshold;
  }

  /** From the first pilots to the last. */
  private turnOf(terminal: number): number {
    const { antennas, shrinking, weights } = this;
    let re = 0;
    let im = 0;
    for (let antenna = 0; antenna < antennas.length; antenna++) {
      const { early, late } = antennas[antenna];
      for (let tap = 0, at = terminal * shrinking.length; tap < shrinking.length; tap++, at++) {
        const weight = weights[antenna] * shrinking[tap];
        re += weight * (late.re[at] * early.re[at] + late.im[at] * early.im[at]);
        im += weight * (late.im[at] * early.re[at] - late.re[at] * early.im[at]);
      }
    }
    return Math.atan2(im, re) / (2 * Math.PI);
  }

  /** Sets each antenna's response in the sounding's middle, and returns the centre of the paths' power. */
  private estimateResponses(terminal: number, turnCycles: number): number {
    const { antennas, binPowers, oscillator, padded, profile, shrinking, tones, weights } = this;
    const { windowChips } = this.plan;
    const half = windowChips / 2;
    profile.fill(0);
    oscillator.tune(0);
    for (let antenna = 0; antenna < antennas.length; antenna++) {
      const taps = this.responses[antenna];
      oscillator.reset(turnCycles / 2);
      oscillator.mix(antennas[antenna].early, terminal * windowChips, taps, 0, windowChips);
      oscillator.reset(-turnCycles / 2);
      oscillator.mix(antennas[antenna].late, terminal * windowChips, tones, 0, windowChips);
      addIq(tones, 0, 1, taps, 0, windowChips);

      this.combFft.forward(taps, 0, tones, 0);
      clearIq(padded);
      copyIq(tones, 0, padded, 0, half);
      copyIq(tones, half, padded, padded.re.length - half, half);
      this.profileFft.inverse(padded, 0, padded, 0);
      powerOf(padded, binPowers, profile.length);
      for (let bin = 0; bin < profile.length; bin++) profile[bin] += weights[antenna] * binPowers[bin];

      for (let tap = 0; tap < windowChips; tap++) {
        taps.re[tap] *= shrinking[tap] / 2;
        taps.im[tap] *= shrinking[tap] / 2;
      }
      this.combFft.forward(taps, 0, taps, 0);
    }
    return this.centreOfProfile() / PROFILE_STEPS - windowChips / 4;
  }

  private centreOfProfile(): number {
    const { antennas, profile } = this;
    const { length } = profile;
    const peak = indexOfMax(profile, 0, length);
    const binNoise = 2 * antennas[0].tapNoiseShare * this.plan.windowChips ** 2;
    const noiseLimit = binNoise * (antennas.length + 4 * Math.sqrt(antennas.length) + 5);
    const limit = Math.max(SIDE_LOBE_SHARE * profile[peak], Math.min(noiseLimit, 0.8 * profile[peak]));
    let power = 0;
    let moment = 0;
    for (let offset = -length / 2; offset < length / 2; offset++) {
      const excess = Math.max(0, profile[(peak + offset) & (length - 1)] - limit);
      power += excess;
      moment += excess * offset;
    }
    return peak + (power > 0 ? moment / power : 0);
  }

  /** MMSE over the antennas, tone by tone, into the codec's chips. */
  private equalise(terminal: number, cyclesPerSymbol: number): void {
    const { antennas, combined, oscillator, responses, toneGains, tones, weights } = this;
    const { combs, soundingSymbols, windowChips } = this.plan;
    toneGains.fill(1 / combs);
    for (let antenna = 0; antenna < antennas.length; antenna++) {
      const { re, im } = responses[antenna];
      for (let tone = 0; tone < windowChips; tone++)
        toneGains[tone] += weights[antenna] * (re[tone] ** 2 + im[tone] ** 2);
    }
    for (let symbol = 0; symbol < soundingSymbols / 2; symbol++) {
      clearIq(combined);
      for (let antenna = 0; antenna < antennas.length; antenna++) {
        antennas[antenna].readTones(terminal, soundingSymbols / 4 + symbol, tones);
        multiplyConjugateIq(tones, responses[antenna], tones, windowChips);
        addIq(tones, 0, weights[antenna], combined, 0, windowChips);
      }
      for (let tone = 0; tone < windowChips; tone++) {
        combined.re[tone] /= toneGains[tone];
        combined.im[tone] /= toneGains[tone];
      }
      this.combFft.inverse(combined, 0, combined, 0);
      oscillator.reset(-cyclesPerSymbol * (symbol + 0.5 - soundingSymbols / 4));
      oscillator.mix(combined, 0, this.codec.chips, symbol * windowChips, windowChips);
    }
  }
}
