// What the receiver's thread and the recorder's share: a bounded queue of samples and marks.
import { MAX_BLOCK_BYTES } from "../../../hardware/codec.js";
import type { SampleFormat, StreamInfo } from "../../../hardware/stream.js";
import { createQueueMemory, type QueueMemory } from "../datagrams/queue.js";

const BUFFER_BYTES = 64 * 2 ** 20;
const BUFFER_SLOTS = 2 ** 15;

/** The tags of the queue's entries. Samples are in their stored form, and marks are Float64 fields. */
export const SAMPLES = 0;
/** The next samples start a capture: their index in the received stream, a gap's cause, and the time. */
export const CAPTURE = 1;
/** Its first sample in the received stream, run id, frame number, SNR in dB, and good packets. */
export const FRAME = 2;
export const MARK_FIELDS = 5;

/** Why samples are missing before a capture. A mark holds the index. */
export const GAP_CAUSES = [
  undefined,
  "overflow",
  "slow-disk",
  "write-failed",
  "clock-drift",
  "turn",
] as const;
export type GapCause = (typeof GAP_CAUSES)[number];

/** Indices into a plan's `state`. */
export const SAMPLES_RECEIVED = 0;
export const CLIPPED_VALUES = 1;
export const HAS_ENDED = 2;
const STATE_FIELDS = 3;

export interface RecordOptions {
  readonly metaPath: string;
  readonly dataPath: string;
  readonly format: SampleFormat;
  readonly info: StreamInfo;
  readonly frameSamples: number;
  readonly bandwidthHz: number;
  /** Whether samples come at their own pace. Otherwise the receiver can wait for a slow disk. */
  readonly isLive: boolean;
}

export interface RecordPlan extends RecordOptions {
  readonly queue: QueueMemory;
  /** In shared memory. */
  readonly state: Float64Array;
}

export function createRecordPlan(options: RecordOptions, bufferBytes = BUFFER_BYTES): RecordPlan {
  return {
    ...options,
    queue: createQueueMemory(BUFFER_SLOTS, MAX_BLOCK_BYTES, bufferBytes),
    state: new Float64Array(new SharedArrayBuffer(STATE_FIELDS * Float64Array.BYTES_PER_ELEMENT)),
  };
}
