// One stream of datagrams, between its socket in the main thread and a signal thread.
import { createQueueMemory, type QueueMemory } from "./queue.js";

/** The most that UDP carries over IPv4. */
export const MAX_DATAGRAM_BYTES = 65_507;
const QUEUE_DATAGRAMS = 2048;
const QUEUE_BYTES = 2 ** 20;

/** Indices into a lane's counts. The first two count what was sent, or put together, whole. */
export const DATAGRAMS = 0;
export const BYTES = 1;
export const LOST = 2;
export const LOST_BYTES = 3;
const COUNTS = 4;

export interface Lane {
  readonly queue: QueueMemory;
  /** In shared memory; only the signal thread writes them. */
  readonly counts: Float64Array;
}

export function createLane(): Lane {
  return {
    queue: createQueueMemory(QUEUE_DATAGRAMS, MAX_DATAGRAM_BYTES, QUEUE_BYTES),
    counts: new Float64Array(new SharedArrayBuffer(COUNTS * Float64Array.BYTES_PER_ELEMENT)),
  };
}
