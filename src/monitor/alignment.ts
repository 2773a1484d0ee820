import type { PathResponse } from "../channel/emulator.js";
import { sinc } from "../dsp/pulses.js";
import type { Trace } from "../link/snapshot.js";

/** Any of this many strongest paths may lie at the strongest tap. */
const CANDIDATES = 3;
const STEPS_PER_CHIP = 8;
const REACH_CHIPS = 3;

function powerOf({ re, im }: PathResponse): number {
  return re * re + im * im;
}

/** Σ conj(path)·h(its delay), with h read between the taps. `zeroTap` is where a delay of 0 falls. */
function correlate(
  taps: Trace,
  paths: readonly PathResponse[],
  zeroTap: number,
  chipRateHz: number,
): [number, number] {
  let sumRe = 0;
  let sumIm = 0;
  for (const { delaySeconds, re, im } of paths) {
    const place = zeroTap + delaySeconds * chipRateHz;
    const last = Math.min(taps.re.length - 1, place + REACH_CHIPS);
    for (let n = Math.max(0, Math.ceil(place - REACH_CHIPS)); n <= last; n++) {
      const weight = sinc(place - n) * sinc((place - n) / REACH_CHIPS);
      sumRe += weight * (re * taps.re[n] + im * taps.im[n]);
      sumIm += weight * (re * taps.im[n] - im * taps.re[n]);
    }
  }
  return [sumRe, sumIm];
}

/** The mean of |H(f)|² across one chip rate. */
export function bandPowerOf(paths: readonly PathResponse[], chipRateHz: number): number {
  let sum = 0;
  for (const a of paths)
    for (const b of paths)
      sum += (a.re * b.re + a.im * b.im) * sinc((a.delaySeconds - b.delaySeconds) * chipRateHz);
  return sum;
}

/**
 * A receiver knows neither the common delay nor the common gain and phase. This gives the true paths the
 * delay and phase that fit the estimate best, and the estimate's power. Delays count from the main tap.
 */
export function alignPaths(
  paths: readonly PathResponse[],
  taps: Trace,
  mainTap: number,
  chipRateHz: number,
): PathResponse[] {
  const powers = taps.re.map((re, n) => re * re + taps.im[n] ** 2);
  const peakChips = powers.indexOf(Math.max(...powers)) - mainTap;
  let best = { size: 0, re: 0, im: 0, shiftSeconds: 0 };
  for (const main of paths.toSorted((a, b) => powerOf(b) - powerOf(a)).slice(0, CANDIDATES)) {
    for (let step = -STEPS_PER_CHIP; step <= STEPS_PER_CHIP; step++) {
      const shiftChips = peakChips + step / STEPS_PER_CHIP - main.delaySeconds * chipRateHz;
      const [re, im] = correlate(taps, paths, mainTap + shiftChips, chipRateHz);
      const size = Math.hypot(re, im);
      if (size > best.size) best = { size, re, im, shiftSeconds: shiftChips / chipRateHz };
    }
  }
  const energy = powers.reduce((sum, power) => sum + power, 0);
  const gain = Math.sqrt(energy / bandPowerOf(paths, chipRateHz)) / best.size;
  if (!Number.isFinite(gain)) return [];
  return paths.map(({ delaySeconds, re, im }) => ({
    delaySeconds: delaySeconds + best.shiftSeconds,
    re: gain * (re * best.re - im * best.im),
    im: gain * (re * best.im + im * best.re),
  }));
}
