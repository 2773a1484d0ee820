import type { Iq } from "../dsp/arena.js";
import type { FeedbackInlet, FeedbackStatus } from "../frame/feedback.js";
import type { PayloadSource } from "../frame/payload.js";
import type { Setup } from "../frame/setup.js";

export interface TransmitterOptions {
  readonly setup: Setup;
  readonly sampleRateHz: number;
  /** Which of the layout's senders this is; 0 by default. */
  readonly station?: number;
  /** Tells this run's frames from another's; the low 16 bits are sent. */
  readonly runId: number;
  /** Stream i carries payloads[i], or else the test pattern. Bit errors are counted only if none is given. */
  readonly payloads?: readonly (PayloadSource | undefined)[];
  /** Sends exactly this many frames. Without it the run ends with the last payload, or never. */
  readonly frames?: number;
  /** The number of the first frame; 0 by default. */
  readonly firstFrame?: number;
  /** Whether anything will reach its `inlet`. If not, it runs open loop from the first sample. */
  readonly hasFeedback?: boolean;
  /** One line for the log, such as that the loop has opened. Say each change once. */
  readonly onNote?: (level: "info" | "warn", message: string) => void;
}

export interface TransmitterCounters {
  framesSent: number;
  packetsSent: number;
  payloadBytesSent: number;
}

/** Packets in, samples out. It knows nothing of threads, clocks or files. */
export interface Transmitter {
  readonly counters: Readonly<TransmitterCounters>;
  /** In a two-way layout. */
  readonly inlet?: FeedbackInlet;
  readonly feedback?: Readonly<FeedbackStatus>;
  /**
   * Writes the next samples at the start of each antenna's array, which comes from an Arena.
   * Returns how many: fewer than `count` only when the run is over.
   */
  read(antennas: readonly Iq[], count: number): number;
  /** Makes the next frame the last, marked as such. */
  finish(): void;
}
