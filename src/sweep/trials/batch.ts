import { deriveSeed } from "../../dsp/random.js";
import type { Point } from "../point.js";

/** Trials [first, end) of a point. */
export interface Batch {
  readonly point: Point;
  readonly first: number;
  readonly end: number;
}

/** The same for every point of a sweep, so that all curves share their draws. */
export function trialSeedOf({ seed }: Point, trial: number): number {
  return deriveSeed(deriveSeed(seed, "trials"), trial);
}
