import { DEFAULT_SEED, emulatorSettingsOf } from "../cli/choices.js";
import { checkNothingOverwritten, receivePlanOf, transmitPlanOf } from "../cli/ends.js";
import { summaryJson, summaryOf } from "../cli/summary.js";
import { InputError } from "../common/errors.js";
import type { RunPlan } from "../link/plan.js";
import { Run } from "../link/run.js";
import type { Totals } from "../link/totals.js";
import { checkOptions, checkReal, checkWhole } from "../plain/checks.js";
import type { ReceiverStatus } from "./receiver.js";
import { airFor, SETUP_OPTIONS, type Settings, type SetupOptions } from "./setup.js";
import type { Gap } from "./streams.js";

const PROGRESS_INTERVAL_MS = 200;

export interface LinkOptions extends SetupOptions {
  /** The keys of docs/emulator.md, without `emulator.`. */
  readonly emulator?: Settings;
  /** 1 by default. */
  readonly seed?: number;
  /** The link needs an end: `frames`, `seconds` of signal, `inputs` or `signal`. */
  readonly frames?: number;
  readonly seconds?: number;
  /** Paths of files; the i-th is stream i. */
  readonly inputs?: readonly string[];
  readonly outputs?: readonly string[];
  /** Holds the link to the clock. By default it runs as fast as it can. */
  readonly realTime?: boolean;
  /** Ends the link as Ctrl-C does: it drains, completes its files, and resolves with the result so far. */
  readonly signal?: AbortSignal;
  /** Called five times a second with the result so far. What it throws ends the link. */
  readonly onProgress?: (result: LinkResult) => void;
}

/** The object that `link --json` prints (docs/cli.md), of which these are the main fields. */
export interface LinkResult extends ReceiverStatus {
  readonly framesSent: number;
  readonly packetsSent: number;
  readonly packetsMissed: number;
  readonly throughputBps: number | null;
  readonly sampleRate: number;
  readonly seconds: number;
  readonly overruns: number;
  readonly realTimeFactor: number | null;
  readonly streams: readonly (Pick<
    ReceiverStatus,
    "packetsOk" | "packetsFailed" | "bits" | "bitErrors" | "ber"
  > & {
    readonly stream: number;
    readonly user: number;
    readonly layer?: string;
  })[];
  readonly outputs: readonly {
    readonly path: string;
    readonly complete: boolean;
    readonly gaps: readonly Gap[];
  }[];
  readonly [field: string]: unknown;
}

function planOf(options: LinkOptions): RunPlan {
  const { emulator = {}, seed = DEFAULT_SEED, frames, seconds, inputs = [], outputs, signal } = options;
  if (!Array.isArray(inputs) || !Array.isArray(outputs ?? []))
    throw new InputError("inputs and outputs must be arrays of paths");
  if ((frames ?? seconds ?? inputs[0] ?? signal) === undefined)
    throw new InputError("a link needs an end: give frames, seconds, inputs or signal");
  if (frames !== undefined && seconds !== undefined) throw new InputError("give frames or seconds, not both");
  if (frames !== undefined) checkWhole("frames", frames, 1);
  if (seconds !== undefined) checkReal("seconds", seconds, 1e-9, 1e9);
  const air = airFor(options);
  const plan = {
    ...air,
    head: transmitPlanOf(air, checkWhole("seed", seed, 0), inputs),
    channel: { settings: emulatorSettingsOf({ emulatorKeys: emulator }), seed },
    tail: receivePlanOf(air, outputs),
    ...{ paced: options.realTime === true, frames, seconds },
  };
  checkNothingOverwritten(plan);
  return plan;
}

/** Runs all transmitters, the emulator and all receivers, with the way back, in worker threads. */
export async function runLink(options: LinkOptions): Promise<LinkResult> {
  const own = ["emulator", "seed", "frames", "seconds", "inputs", "outputs", "realTime"] as const;
  const { signal, onProgress } = checkOptions(options, [...SETUP_OPTIONS, ...own, "signal", "onProgress"]);
  const plan = planOf(options);
  signal?.throwIfAborted();
  const resultOf = (totals: Totals): LinkResult => JSON.parse(summaryJson(summaryOf("link", plan, totals)));
  const run = new Run(plan);
  const stop = (): void => run.stop();
  const failures: unknown[] = [];
  let timer: NodeJS.Timeout | undefined;
  signal?.addEventListener("abort", stop);
  try {
    await run.prepare();
    timer = setInterval(() => {
      try {
        onProgress?.(resultOf(run.totals()));
      } catch (error) {
        failures.push(error);
        stop();
      }
    }, PROGRESS_INTERVAL_MS);
    const totals = await run.start();
    if (failures.length > 0) throw failures[0];
    return resultOf(totals);
  } finally {
    clearInterval(timer);
    signal?.removeEventListener("abort", stop);
    await run.close();
  }
}
