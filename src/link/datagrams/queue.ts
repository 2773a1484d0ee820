const PUSHED = 0;
const POPPED = 1;
const DROPPED = 2;
const STATE_WORDS = 3;

/** All that a thread needs to join a queue. */
export interface QueueMemory {
  readonly buffer: SharedArrayBuffer;
  /** A power of two. */
  readonly slots: number;
  readonly maxBytes: number;
}

export function createQueueMemory(slots: number, maxBytes: number): QueueMemory {
  return { slots, maxBytes, buffer: new SharedArrayBuffer(4 * (STATE_WORDS + slots) + slots * maxBytes) };
}

/** Whole datagrams from one thread to another. No call waits: what does not fit is dropped, and counted. */
export class DatagramQueue {
  private readonly memory: QueueMemory;
  private readonly state: Int32Array;
  private readonly lengths: Int32Array;
  private readonly bytes: Uint8Array;

  constructor(memory: QueueMemory) {
    this.memory = memory;
    this.state = new Int32Array(memory.buffer, 0, STATE_WORDS);
    this.lengths = new Int32Array(memory.buffer, 4 * STATE_WORDS, memory.slots);
    this.bytes = new Uint8Array(memory.buffer, 4 * (STATE_WORDS + memory.slots));
  }

  get dropped(): number {
    return Atomics.load(this.state, DROPPED) >>> 0;
  }

  push(datagram: Uint8Array, length = datagram.length): void {
    const { bytes, memory, state } = this;
    const pushed = Atomics.load(state, PUSHED);
    if (length > memory.maxBytes || ((pushed - Atomics.load(state, POPPED)) | 0) === memory.slots) {
      Atomics.add(state, DROPPED, 1);
      return;
    }
    const slot = pushed & (memory.slots - 1);
    for (let n = 0, at = slot * memory.maxBytes; n < length; n++) bytes[at + n] = datagram[n];
    this.lengths[slot] = length;
    Atomics.add(state, PUSHED, 1);
    Atomics.notify(state, PUSHED);
  }

  /** Copies the oldest datagram into an array of `maxBytes` and returns its length, or −1 if there is none. */
  pop(out: Uint8Array): number {
    const { bytes, memory, state } = this;
    const popped = Atomics.load(state, POPPED);
    if (popped === Atomics.load(state, PUSHED)) return -1;
    const slot = popped & (memory.slots - 1);
    const length = this.lengths[slot];
    for (let n = 0, at = slot * memory.maxBytes; n < length; n++) out[n] = bytes[at + n];
    Atomics.add(state, POPPED, 1);
    return length;
  }

  /** Resolves when there may be something to pop, or after `wake`. */
  async arrival(): Promise<void> {
    await Atomics.waitAsync(this.state, PUSHED, Atomics.load(this.state, POPPED)).value;
  }

  wake(): void {
    Atomics.notify(this.state, PUSHED);
  }
}
