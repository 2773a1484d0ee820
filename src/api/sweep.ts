import { DEFAULT_SEED } from "../cli/choices.js";
import { MAX_POINTS } from "../cli/sweep/axes.js";
import { InputError } from "../common/errors.js";
import { unknownName } from "../common/settings.js";
import { checkOptions, checkReal, checkWhole } from "../plain/checks.js";
import { LEVELS } from "../sweep/point.js";
import { pointOf, runPoints, SweepPool } from "../sweep/run.js";
import { SETUP_OPTIONS, type Settings, type SetupOptions } from "./setup.js";

export interface SweepOptions extends SetupOptions {
  /** Starts from a paper's settings, in place of a profile. */
  readonly scheme?: string;
  readonly ebn0Db: readonly number[];
  /** ideal by default. */
  readonly level?: "ideal" | "waveform";
  /** The keys of docs/emulator.md, without `emulator.` and without `snr`. */
  readonly emulator?: Settings;
  /** 1 by default. */
  readonly seed?: number;
  /** A point ends after exactly `frames`; or else once its interval is within `precision`, or at `maxBits`. */
  readonly frames?: number;
  readonly precision?: number;
  readonly maxBits?: number;
  /** All cores by default. No result depends on it. */
  readonly threads?: number;
  /** Rejects the sweep with its reason. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: { readonly pointsDone: number; readonly points: number }) => void;
}

/** The object that `sweep --json` prints for a point (docs/sweeps.md), of which these are the main fields. */
export interface SweepPoint {
  readonly ebn0Db: number;
  /** Null where no error was seen. */
  readonly ber: number | null;
  /** The 95 % interval. */
  readonly berLow: number;
  readonly berHigh: number;
  readonly bits: number;
  readonly bitErrors: number;
  readonly frames: number;
  readonly frameErrors: number;
  readonly parameters: Settings;
  readonly [field: string]: unknown;
}

/** Measures one curve in worker threads, and resolves with its points in the order of `ebn0Db`. */
export async function runSweep(options: SweepOptions): Promise<SweepPoint[]> {
  const own = ["scheme", "ebn0Db", "level", "emulator", "seed", "frames", "precision", "maxBits"] as const;
  checkOptions(options, [...SETUP_OPTIONS, ...own, "threads", "signal", "onProgress"]);
  const { scheme, profile, level = "ideal", emulator, sampleRateHz, frames, precision, maxBits } = options;
  if (!LEVELS.includes(level)) throw unknownName("level", String(level), LEVELS);
  if (emulator?.snr !== undefined) throw new InputError("a sweep sets the SNR itself; give ebn0Db instead");
  if (!Array.isArray(options.ebn0Db) || options.ebn0Db.some((value) => typeof value !== "number"))
    throw new InputError("ebn0Db must be an array of numbers, such as [0, 2, 4]");
  checkWhole("the length of ebn0Db", options.ebn0Db.length, 1, MAX_POINTS);
  if (frames !== undefined) checkWhole("frames", frames, 1);
  if (maxBits !== undefined) checkWhole("maxBits", maxBits, 1);
  if (precision !== undefined) checkReal("precision", precision, 0, 1);
  const request = {
    ...{ scheme, profile, level, sampleRateHz, keys: options.parameters, emulatorKeys: emulator },
    seed: checkWhole("seed", options.seed ?? DEFAULT_SEED, 0),
    stop: { frames, precision, maxBits },
  };
  const points = options.ebn0Db.map((ebn0Db) => pointOf({ ...request, ebn0Db }));
  const pool = new SweepPool(options.threads);
  try {
    return JSON.parse(JSON.stringify(await runPoints(pool, points, options)));
  } finally {
    await pool.close();
  }
}
