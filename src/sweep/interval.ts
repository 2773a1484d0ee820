// A 95 % confidence interval for an error rate, from counts that are independent only between trials.

/** Over the trials' error counts. All are whole numbers, so the order of adding changes nothing. */
export interface Moments {
  sum: number;
  squares: number;
  largest: number;
  /** Trials with at least one error. */
  nonzero: number;
}

export interface Sample {
  readonly trials: number;
  /** The bits, blocks or frames that were compared, over all trials. */
  readonly units: number;
  /** The share of its units that a hopeless trial gets wrong: half of its bits, all of its blocks. */
  readonly worstShare: number;
}

const NORMAL_QUANTILE = 1.959964;
/** Imagined trials without errors, which keep a few equal counts from looking like certainty. */
const EMPTY_TRIALS = 2;
/** So few trials with errors say little of how bad a fade can be. Chosen by simulating the coverage. */
const FEW_TRIALS = 8;

export function noMoments(): Moments {
  return { sum: 0, squares: 0, largest: 0, nonzero: 0 };
}

export function addCount(moments: Moments, count: number): void {
  if (count === 0) return;
  moments.sum += count;
  moments.squares += count * count;
  moments.largest = Math.max(moments.largest, count);
  moments.nonzero++;
}

export function sumOfMoments(a: Moments, b: Moments): Moments {
  return {
    sum: a.sum + b.sum,
    squares: a.squares + b.squares,
    largest: Math.max(a.largest, b.largest),
    nonzero: a.nonzero + b.nonzero,
  };
}

/** Wilson and Hilferty's form: the cube root of a gamma variable is nearly normal. */
function gammaQuantile(mean: number, variance: number, normalQuantile: number): number {
  const spread = Math.sqrt(variance) / (3 * mean);
  return mean * Math.max(0, 1 - spread * spread + normalQuantile * spread) ** 3;
}

/**
 * The total is taken as gamma-distributed with the counts' own variance, and the upper end allows for
 * one more bad trial that the run happened to miss. That trial is a hopeless one while no error has
 * been seen, and shrinks towards the worst one seen as trials with errors accumulate.
 */
export function intervalOf(moments: Moments, { trials, units, worstShare }: Sample): [number, number] {
  const { sum, squares, largest, nonzero } = moments;
  const variance = squares - (sum * sum) / (trials + EMPTY_TRIALS);
  const hopeless = (worstShare * units) / trials;
  const cleanShare = (trials - nonzero + 1) / (trials + 1);
  const doubt = cleanShare / (1 + (nonzero / FEW_TRIALS) ** 2);
  const missed = largest + doubt * Math.max(0, hopeless - largest);
  const low = sum === 0 ? 0 : gammaQuantile(sum, variance, -NORMAL_QUANTILE);
  const high = gammaQuantile(sum + missed, variance + missed * missed, NORMAL_QUANTILE);
  return [low / units, Math.min(1, high / units)];
}
