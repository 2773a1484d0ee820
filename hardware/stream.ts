import type { Iq } from "../src/dsp/arena.js";

export const SAMPLE_FORMATS = ["cf32", "cs16", "cs8", "cu8"] as const;
export type SampleFormat = (typeof SAMPLE_FORMATS)[number];

/** What is known of a stream of samples. A raw file or a pipe says little. */
export interface StreamInfo {
  readonly channels: number;
  readonly sampleRateHz?: number;
  /** Set for a recording that should state its rate and does not, which no default may hide. */
  readonly lacksRate?: boolean;
  readonly frequencyHz?: number;
  /** The first sample's place in the stream that a recording was cut from. */
  readonly firstSample?: number;
  /** The transmitter's setup as a recording carries it: JSON that nobody has validated yet. */
  readonly setup?: unknown;
}

/** Why a radio's samples do not follow on from those before. */
export const STREAM_BREAKS = [undefined, "overflow", "turn"] as const;
export type StreamBreak = (typeof STREAM_BREAKS)[number];

/** Samples from a file, a pipe or a radio, scaled so that full scale is 1. Calls block: use it in a worker. */
export interface SampleSource {
  readonly info: StreamInfo;
  /** What was odd about the input so far, each in one line. */
  readonly warnings: readonly string[];
  /** What lies between the samples of the last `read` and the earlier ones. */
  readonly breakBefore?: StreamBreak;
  /** Of a radio: waits some milliseconds at most, and returns whether `read` can go on at once. */
  wait?(): boolean;
  /** Writes at the start of each channel's array, which comes from an Arena. Returns 0 only at the end. */
  read(channels: readonly Iq[], maxCount: number): number;
  close(): void;
}

export interface SampleSink {
  /** Values that were saturated to fit an integer format. */
  readonly clippedValues: number;
  /** Likewise, for `write`. */
  wait?(): boolean;
  write(channels: readonly Iq[], count: number): void;
  close(): void;
}
