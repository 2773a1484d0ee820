// Gives a measured rate its draws (schemes/estimate.ts) by a multiplier bootstrap over the chunks.
import { deriveSeed, Random } from "../../dsp/random.js";
import { type Bounds, DRAW_COUNT, type Estimate, estimateOf, exactly } from "../../schemes/estimate.js";

const NORMAL_QUANTILE = 1.96;
/** Drawn when first needed, and the same in every run. */
const chunkWeights: number[][] = [];

export interface ChunkedRate {
  /** Null without errors. */
  readonly rate: number | null;
  readonly low: number;
  readonly high: number;
  readonly chunks: readonly { readonly trials: number; readonly errors: number }[];
  readonly trialsWithErrors: number;
  /** Equal only for equal measurements. */
  readonly identity: string;
}

function gaussiansOf(label: string | number): number[] {
  const random = new Random(deriveSeed(0, label));
  return Array.from({ length: DRAW_COUNT }, () => random.gaussian());
}

/**
 * Standard normal scores: Σ_c w[n,c]·r_c / ‖r‖, with r_c the errors of chunk c above their mean. All
 * points have the same weights w, so their scores are as correlated as their errors. A few bad trials
 * say little about that correlation, so a share of 1/(bad trials + 1) is the point's own.
 */
function scoresOf({ chunks, trialsWithErrors, identity }: ChunkedRate): number[] {
  const total = (key: "trials" | "errors"): number => chunks.reduce((sum, chunk) => sum + chunk[key], 0);
  const errorsPerTrial = total("errors") / total("trials");
  const residuals = chunks.map(({ trials, errors }) => errors - trials * errorsPerTrial);
  const norm = Math.hypot(...residuals);
  const own = gaussiansOf(identity);
  if (norm === 0) return own;
  const ownShare = 1 / (trialsWithErrors + 1);
  while (chunkWeights.length < chunks.length) chunkWeights.push(gaussiansOf(chunkWeights.length));
  const scores = own.map((score, n) => {
    const shared = residuals.reduce((sum, residual, c) => sum + residual * chunkWeights[c][n], 0) / norm;
    return Math.sqrt(ownShare) * score + Math.sqrt(1 - ownShare) * shared;
  });
  const spread = Math.hypot(...scores) / Math.sqrt(DRAW_COUNT);
  return scores.map((score) => score / spread);
}

/** A score of ±1.96 lands on the end of the rate's interval, along a line in the rate's cube root. */
export function estimateOfRate(measured: ChunkedRate): Estimate {
  const { rate, low, high } = measured;
  if (rate === null) return exactly(0, high);
  const draws = scoresOf(measured).map((score): Bounds => {
    const reach = Math.cbrt(score < 0 ? low : high) - Math.cbrt(rate);
    const draw = Math.min(1, Math.max(0, Math.cbrt(rate) + (reach * Math.abs(score)) / NORMAL_QUANTILE) ** 3);
    return [draw, draw];
  });
  return { ...estimateOf([rate, rate], draws), low, high };
}
