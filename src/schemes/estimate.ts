// Measured numbers that carry their uncertainty through arithmetic.
//
// An estimate holds DRAW_COUNT values that a repeat of the run might have given. Draw n of every
// estimate belongs to the same imagined repeat, so two curves that met the same fades move together,
// and their difference is far tighter than either. A draw is a range, since some values are only bounded.

export const DRAW_COUNT = 400;
const TAIL_DRAWS = 0.025 * DRAW_COUNT;

export type Bounds = readonly [low: number, high: number];

export interface Estimate {
  /** What this run gave: one number twice, or the bounds on a value that it did not reach. */
  readonly seen: Bounds;
  readonly draws: readonly Bounds[];
  /** NaN where there are only bounds. */
  readonly value: number;
  /** The 95 % interval. Either end may be infinite. */
  readonly low: number;
  readonly high: number;
}

export function estimateOf(seen: Bounds, draws: readonly Bounds[]): Estimate {
  const sorted = (end: 0 | 1): Float64Array => Float64Array.from(draws, (draw) => draw[end]).sort();
  return {
    seen,
    draws,
    value: seen[0] === seen[1] ? seen[0] : Number.NaN,
    low: Math.min(seen[0], sorted(0)[TAIL_DRAWS]),
    high: Math.max(seen[1], sorted(1)[DRAW_COUNT - 1 - TAIL_DRAWS]),
  };
}

/** A value that is known to lie between two numbers, or to be one. */
export function exactly(low: number, high = low): Estimate {
  const bounds: Bounds = [low, high];
  return estimateOf(bounds, new Array<Bounds>(DRAW_COUNT).fill(bounds));
}

/** Applies `rule` to what was seen, and to each draw. */
export function combine(inputs: readonly Estimate[], rule: (bounds: Bounds[]) => Bounds): Estimate {
  const draws = Array.from({ length: DRAW_COUNT }, (_, n) => rule(inputs.map((input) => input.draws[n])));
  return estimateOf(rule(inputs.map((input) => input.seen)), draws);
}

function asEstimate(value: Estimate | number): Estimate {
  return typeof value === "number" ? exactly(value) : value;
}

/** a − b. */
export function difference(a: Estimate | number, b: Estimate | number): Estimate {
  return combine([a, b].map(asEstimate), ([x, y]) => [x[0] - y[1], x[1] - y[0]]);
}

/** a / b, of values that are not negative. */
export function ratio(a: Estimate | number, b: Estimate | number): Estimate {
  return combine([a, b].map(asEstimate), ([x, y]) => [x[0] / y[1], x[1] / y[0]]);
}
