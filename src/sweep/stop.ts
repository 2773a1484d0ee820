// When a point ends. That depends only on its first n trials, for n from a fixed series.
import type { Point } from "./point.js";
import { ratesOf } from "./rates.js";
import type { Tally } from "./tally.js";

export type StopReason = "frames" | "precision" | "maxBits";

const FIRST_CHECK_TRIALS = 32;
const CHECK_GROWTH = 1.125;

export function frameLimitOf({ stop, frameBits }: Point): number {
  return "frames" in stop ? stop.frames : Math.ceil(stop.maxBits / frameBits);
}

/** The last of them may be short of frames. */
export function trialLimitOf(point: Point): number {
  return Math.ceil(frameLimitOf(point) / (point.air?.trialFrames ?? 1));
}

/** 0 where the number of trials is known from the start. */
export function precisionOf({ stop }: Point): number {
  return "precision" in stop ? stop.precision : 0;
}

/** The first count above `trials` at which the precision is judged. */
export function nextCheckAfter(trials: number): number {
  let check = FIRST_CHECK_TRIALS;
  while (check <= trials) check = Math.ceil(check * CHECK_GROWTH);
  return check;
}

/** The distance from the BER to the further end of its interval, over the BER. */
export function relativeWidthOf(tally: Tally): number {
  if (tally.trials === 0) return Number.POSITIVE_INFINITY;
  const { ber, berLow, berHigh } = ratesOf(tally.groups[0], tally);
  return ber === null ? Number.POSITIVE_INFINITY : Math.max(berHigh - ber, ber - berLow) / ber;
}

/** Undefined while the point needs more trials. */
export function stopReasonOf(point: Point, tally: Tally): StopReason | undefined {
  const isCheck = nextCheckAfter(tally.trials - 1) === tally.trials;
  if (isCheck && relativeWidthOf(tally) <= precisionOf(point)) return "precision";
  if (tally.trials < trialLimitOf(point)) return undefined;
  return "frames" in point.stop ? "frames" : "maxBits";
}
