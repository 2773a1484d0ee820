// What a stage tells the main thread, a few times a second and when it ends.
import type { FeedbackStatus, TerminalStatus } from "../frame/feedback.js";
import type { PacketCounters, ReceiverCounters, ReceiverEstimates } from "../rx/receiver.js";
import type { TransmitterCounters } from "../tx/transmitter.js";
import type { StreamOutcome } from "./payload/reassembler.js";
import type { Snapshot } from "./snapshot.js";

/** One line for the log. */
export interface Note {
  readonly level: "debug" | "info" | "warn";
  readonly message: string;
  readonly fields?: Readonly<Record<string, number | string>>;
}

/** Packets are summed over all listeners; frames, samples and estimates are the first one's. */
export interface Reception {
  readonly counters: ReceiverCounters;
  readonly slots: readonly PacketCounters[];
  readonly estimates: ReceiverEstimates;
  readonly terminals?: readonly TerminalStatus[];
  readonly feedback?: FeedbackStatus;
}

export type Traces = Pick<Snapshot, "samples" | "packets" | "acquisition" | "timingSeconds" | "mismatch">;

export interface StageReport {
  /** How many samples of the first station it has handled. */
  readonly samples: number;
  readonly sent?: TransmitterCounters;
  readonly sendersFeedback?: FeedbackStatus;
  readonly received?: Reception;
  readonly traces?: Traces;
  /** The signal power that the emulator's SNR refers to. */
  readonly signalPower?: number;
  readonly clippedValues?: number;
  /** One for each output file, once the stage has ended. */
  readonly outcomes?: readonly StreamOutcome[];
}

/** Adds two sets of counters key by key. */
export function addCounters<Counters extends Record<keyof Counters, number>>(
  a: Counters,
  b: Counters | undefined,
): Counters {
  const sum = { ...a };
  if (b === undefined) return sum;
  for (const key of Object.keys(a) as (keyof Counters)[])
    sum[key] = (a[key] + b[key]) as Counters[keyof Counters];
  return sum;
}
