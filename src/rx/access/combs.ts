import type { Arena, Iq } from "../../dsp/arena.js";
import { Fft } from "../../dsp/fft.js";
import { addIq, clearIq, copyIq, multiplyConjugateIq, powerOf, scaleIq } from "../../dsp/vector.js";
import type { AccessPlan } from "../../frame/access.js";

/** Taps above this many times the floor are paths. The mean of the noise's taps below it is then too low by: */
const PATH_RATIO = 5;
const TRIMMED_MEAN = 0.96;
/** Noise is never this far above the floor in both sets of pilots together, so leaving such taps out biases nothing. */
const SURE_PATH_RATIO = 20;
/** Rounding leaves about this much of the signal in every tap. */
const LEAST_NOISE_SHARE = 1e-9;
/** Rounding also limits how far the tails cancel. */
const LEAST_BARE_SHARE = 1e-5;

/** One antenna's sounding, taken apart into the terminals' combs. */
export class Combs {
  /** Input: the matched filter's output, from the sounding's first chip. */
  readonly chips: Iq;
  /** Comb k's impulse response at k·W, from the first and from the last pilots. Tap W/4 is on time. */
  readonly early: Iq;
  readonly late: Iq;
  /** The noise of one chip, with what the paths' tails add to it; 0 if the antenna is silent. */
  noisePower = 0;
  /** The noise alone. It varies more from frame to frame, so it serves the reported SNR and no threshold. */
  bareNoisePower = 0;
  /** A tap's noise over a chip's. */
  readonly tapNoiseShare: number;
  private readonly spectra: Iq;
  private readonly symbolFft: Fft;
  private readonly combFft: Fft;
  private readonly pilotSpectrum: Iq;
  private readonly tones: Iq;
  private readonly sum: Iq;
  private readonly tapPowers: readonly Float32Array[];

  constructor(
    arena: Arena,
    private readonly plan: AccessPlan,
    pilot: Iq,
  ) {
    const { combs, soundingSymbols, windowChips } = plan;
    const size = combs * windowChips;
    this.chips = arena.iq(plan.soundingChips);
    this.early = arena.iq(size);
    this.late = arena.iq(size);
    this.tapNoiseShare = 4 / (size * soundingSymbols);
    this.spectra = arena.iq(soundingSymbols * size);
    this.symbolFft = new Fft(arena, size);
    this.combFft = new Fft(arena, windowChips);
    this.tones = arena.iq(windowChips);
    this.sum = arena.iq(windowChips);
    this.tapPowers = [arena.f32(size), arena.f32(size)];
    this.pilotSpectrum = arena.iq(windowChips);
    this.combFft.forward(pilot, 0, this.pilotSpectrum, 0);
    scaleIq(this.pilotSpectrum, 0, this.tapNoiseShare / windowChips, this.pilotSpectrum, 0, windowChips);
  }

  analyse(): void {
    const { combs, soundingSymbols, windowChips } = this.plan;
    const size = combs * windowChips;
    for (let symbol = 0; symbol < soundingSymbols; symbol++)
      this.symbolFft.forward(
        this.chips,
        symbol * (size + windowChips) + 0.75 * windowChips,
        this.spectra,
        symbol * size,
      );
    for (let comb = 0; comb < combs; comb++) {
      this.estimate(comb, 0, this.early);
      this.estimate(comb, 0.75 * soundingSymbols, this.late);
    }
    const floor = this.floorPower();
    this.noisePower = floor / this.tapNoiseShare;
    this.bareNoisePower = this.changePower(floor) / this.tapNoiseShare;
  }

  /** Writes one comb's W tones of one symbol. */
  readTones(comb: number, symbol: number, out: Iq): void {
    const { combs, windowChips } = this.plan;
    const { re, im } = this.spectra;
    for (let tone = 0, at = symbol * combs * windowChips + comb; tone < windowChips; tone++, at += combs) {
      out.re[tone] = re[at];
      out.im[tone] = im[at];
    }
  }

  private estimate(comb: number, firstSymbol: number, taps: Iq): void {
    const { plan, sum, tones } = this;
    const { windowChips } = plan;
    clearIq(sum);
    for (let symbol = firstSymbol; symbol < firstSymbol + plan.soundingSymbols / 4; symbol++) {
      this.readTones(comb, symbol, tones);
      addIq(tones, 0, 1, sum, 0, windowChips);
    }
    multiplyConjugateIq(sum, this.pilotSpectrum, sum, windowChips);
    this.combFft.inverse(sum, 0, sum, 0);
    copyIq(sum, 0, taps, comb * windowChips, windowChips);
  }

  /** The mean power of the taps that hold no path. */
  private floorPower(): number {
    const { tapPowers } = this;
    const count = tapPowers[0].length;
    powerOf(this.early, tapPowers[0], count);
    powerOf(this.late, tapPowers[1], count);
    let floor = Number.POSITIVE_INFINITY;
    let least = 0;
    for (let round = 0, isSettled = false; round < 12 && !isSettled; round++) {
      let sum = 0;
      let kept = 0;
      for (const powers of tapPowers)
        for (let tap = 0; tap < count; tap++) {
          if (powers[tap] > PATH_RATIO * floor) continue;
          sum += powers[tap];
          kept++;
        }
      isSettled = sum / kept > 0.98 * floor;
      floor = sum / kept;
      if (round === 0) least = LEAST_NOISE_SHARE * floor;
    }
    return Math.max(least, floor / TRIMMED_MEAN);
  }

  /**
   * The mean of |late − turn·early|²/2 over the taps that hold no path. The paths' tails reach every tap of their
   * comb, and would cap the SNR near 27 dB. But they turn with the paths, so they cancel here and noise does not.
   */
  private changePower(floor: number): number {
    const { early, late, tapPowers } = this;
    const { windowChips } = this.plan;
    let sum = 0;
    let kept = 0;
    for (let first = 0; first < early.re.length; first += windowChips) {
      let turnRe = 0;
      let turnIm = 0;
      let restRe = 0;
      let restIm = 0;
      for (let tap = first; tap < first + windowChips; tap++) {
        const re = late.re[tap] * early.re[tap] + late.im[tap] * early.im[tap];
        const im = late.im[tap] * early.re[tap] - late.re[tap] * early.im[tap];
        const power = tapPowers[0][tap] + tapPowers[1][tap];
        if (power > SURE_PATH_RATIO * floor) {
          turnRe += re;
          turnIm += im;
        } else {
          restRe += re;
          restIm += im;
          sum += power / 2;
          kept++;
        }
      }
      const turnSize = Math.sqrt(turnRe ** 2 + turnIm ** 2);
      if (turnSize > 0) sum -= (restRe * turnRe + restIm * turnIm) / turnSize;
    }
    return Math.max(sum / kept, LEAST_BARE_SHARE * floor);
  }
}
