import { intervalOf, type Moments } from "./interval.js";
import type { Group, Tally } from "./tally.js";

/**
 * A rate is null where no error was seen: then only its upper bound, `…High`, is known. A block is
 * one separately decoded unit of one user, and a frame is wrong if any of its blocks is.
 */
export interface Rates {
  readonly ber: number | null;
  readonly berLow: number;
  readonly berHigh: number;
  /** Whether `ber` is null. */
  readonly upperBound: boolean;
  readonly bitErrors: number;
  readonly bits: number;
  readonly fer: number | null;
  readonly ferLow: number;
  readonly ferHigh: number;
  readonly frameErrors: number;
  readonly frames: number;
  readonly bler: number | null;
  readonly blerLow: number;
  readonly blerHigh: number;
  readonly blockErrors: number;
  readonly blocks: number;
}

export function ratesOf(group: Group, { trials, frames }: Tally): Rates {
  const estimate = (errors: Moments, units: number, worstShare: number): [number | null, number, number] => [
    errors.sum === 0 ? null : errors.sum / units,
    ...intervalOf(errors, { trials, units, worstShare }),
  ];
  const bits = group.bits * frames;
  const blocks = group.blocks * frames;
  const [ber, berLow, berHigh] = estimate(group.bitErrors, bits, 0.5);
  const [fer, ferLow, ferHigh] = estimate(group.frameErrors, frames, 1);
  const [bler, blerLow, blerHigh] = estimate(group.blockErrors, blocks, 1);
  return {
    ...{ ber, berLow, berHigh, upperBound: ber === null, bitErrors: group.bitErrors.sum, bits },
    ...{ fer, ferLow, ferHigh, frameErrors: group.frameErrors.sum, frames },
    ...{ bler, blerLow, blerHigh, blockErrors: group.blockErrors.sum, blocks },
  };
}
