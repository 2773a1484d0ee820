import type { Point } from "./point.js";
import { type Rates, ratesOf } from "./rates.js";
import { type StopReason, stopReasonOf } from "./stop.js";
import type { Selection, Tally } from "./tally.js";

export interface LayeredRates extends Rates {
  /** Where the scheme has layers. */
  readonly byLayer?: readonly (Rates & { readonly layer: string })[];
}

/** What `sweep --json` prints for a point. Its own rates are of all users after the last iteration. */
export interface PointResult
  extends LayeredRates,
    Pick<
      Point,
      "ebn0Db" | "level" | "scheme" | "profile" | "pluginSha256" | "parameters" | "emulator" | "seed"
    > {
  readonly trials: number;
  /** Null for a point that is not finished, or a shard's part of one. */
  readonly stoppedBy: StopReason | null;
  /** Empty at `waveform`, where the receiver stops as soon as the CRCs pass. */
  readonly byIteration: readonly (LayeredRates & { readonly iteration: number })[];
  readonly byUser: readonly (LayeredRates & { readonly user: number })[];
  /** The rest only at `waveform`. */
  readonly waveform?: string;
  readonly snrDb?: number;
  readonly overheadDb?: number;
  readonly blocksMissed?: number;
  readonly sampleRateHz?: number;
  readonly trialFrames?: number;
  readonly warmUpFrames?: number;
}

function layeredRatesOf(tally: Tally, { iteration, user }: Selection): LayeredRates {
  const [whole, ...layers] = tally.groups.filter(
    (group) => group.iteration === iteration && group.user === user,
  );
  const byLayer = layers.map((group) => ({ layer: String(group.layer), ...ratesOf(group, tally) }));
  return { ...ratesOf(whole, tally), ...(byLayer.length > 0 && { byLayer }) };
}

/** The tally needs at least one trial. */
export function resultOf(point: Point, tally: Tally): PointResult {
  const { ebn0Db, level, scheme, profile, parameters, emulator, seed, air } = point;
  const wholes = tally.groups.filter(({ layer }) => layer === undefined);
  return {
    ebn0Db,
    ...layeredRatesOf(tally, {}),
    trials: tally.trials,
    stoppedBy: stopReasonOf(point, tally) ?? null,
    ...(air && { ...air, snrDb: emulator?.snr, blocksMissed: tally.blocksMissed }),
    ...{ level, scheme, profile, pluginSha256: point.pluginSha256, seed, parameters, emulator },
    byIteration: wholes.flatMap(({ iteration }) =>
      iteration === undefined ? [] : { iteration, ...layeredRatesOf(tally, { iteration }) },
    ),
    byUser: wholes.flatMap(({ user }) =>
      user === undefined ? [] : { user, ...layeredRatesOf(tally, { user }) },
    ),
  };
}
