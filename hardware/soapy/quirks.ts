// What a driver needs, or gets wrong, and does not say.
import type { Direction, DirectionLimits, Range } from "./limits.js";

export interface Quirks {
  /** The rates to choose from when the user names none. */
  readonly likedRatesHz?: readonly Range[];
  /** Reads by `acquireReadBuffer`: holding a part-read block makes the driver serve a stale one. */
  readonly readsDirectly?: boolean;
  /** It ignores END_BURST, and stopping cancels this many blocks that have left its queue. */
  readonly blocksInFlight?: number;
  /** The size of a block, where the stream argument `buffers` sets how many the driver queues. */
  readonly queuedBlockSamples?: number;
  /** A failure that the driver only logs, while its call returns success. */
  readonly fatalLog?: RegExp;
  correct?(direction: Direction, reported: DirectionLimits): DirectionLimits;
}

const HACKRF_GAIN_STEPS_DB: Readonly<Record<Direction, Readonly<Record<string, number>>>> = {
  receive: { LNA: 8, VGA: 2, AMP: 14 },
  transmit: { VGA: 1, AMP: 14 },
};

const HACKRF: Quirks = {
  // Below 8 Msps the converter is not specified, and the narrowest filter lets neighbours alias in.
  likedRatesHz: [{ min: 8e6, max: 20e6, step: 1e6 }],
  readsDirectly: true,
  // Four USB transfers, and the board's own buffer.
  blocksInFlight: 5,
  queuedBlockSamples: 131_072,
  fatalLog: /hackrf_set_\w+.* returned/,
  // The driver offers more than the board is made for, and version 0.3.3 reports no gain steps.
  correct: (direction, reported) => ({
    ...reported,
    frequenciesHz: [{ min: 1e6, max: 6e9, step: 0 }],
    ratesHz: [{ min: 2e6, max: 20e6, step: 0 }],
    gains: reported.gains.map((stage) => ({
      ...stage,
      step: HACKRF_GAIN_STEPS_DB[direction][stage.name] ?? stage.step,
    })),
  }),
};

export function quirksOf(driver: string): Quirks {
  return driver === "hackrf" ? HACKRF : {};
}
