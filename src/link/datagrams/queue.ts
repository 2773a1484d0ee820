const PUSHED = 0;
const POPPED = 1;
const DROPPED = 2;
const USED_BYTES = 3;
const WRITE_AT = 4;
const READ_AT = 5;
const STATE_WORDS = 6;
/** Up to here a loop beats the view that a block copy needs. */
const SHORT_BYTES = 256;

/** All that a thread needs to join a queue. */
export interface QueueMemory {
  readonly buffer: SharedArrayBuffer;
  /** How many datagrams it holds: a power of two. */
  readonly slots: number;
  /** Of one datagram, and of all together. */
  readonly maxBytes: number;
  readonly capacityBytes: number;
}

export function createQueueMemory(
  slots: number,
  maxBytes: number,
  capacityBytes = slots * maxBytes,
): QueueMemory {
  const buffer = new SharedArrayBuffer(4 * (STATE_WORDS + 2 * slots) + capacityBytes);
  return { slots, maxBytes, capacityBytes, buffer };
}

export function copyBytes(from: Uint8Array, start: number, to: Uint8Array, at: number, count: number): void {
  if (count > SHORT_BYTES) to.set(from.subarray(start, start + count), at);
  else for (let n = 0; n < count; n++) to[at + n] = from[start + n];
}

/** Whole datagrams from one thread to another. No call waits: what does not fit is dropped, and counted. */
export class DatagramQueue {
  /** The tag that came with the datagram last popped. */
  tag = 0;
  private readonly memory: QueueMemory;
  private readonly state: Int32Array;
  private readonly lengths: Int32Array;
  private readonly tags: Int32Array;
  private readonly bytes: Uint8Array;

  constructor(memory: QueueMemory) {
    const { buffer, slots } = memory;
    this.memory = memory;
    this.state = new Int32Array(buffer, 0, STATE_WORDS);
    this.lengths = new Int32Array(buffer, 4 * STATE_WORDS, slots);
    this.tags = new Int32Array(buffer, 4 * (STATE_WORDS + slots), slots);
    this.bytes = new Uint8Array(buffer, 4 * (STATE_WORDS + 2 * slots));
  }

  get pushed(): number {
    return Atomics.load(this.state, PUSHED) >>> 0;
  }

  get dropped(): number {
    return Atomics.load(this.state, DROPPED) >>> 0;
  }

  /** The share in use of its slots or of its bytes, whichever is larger. */
  get fill(): number {
    const { capacityBytes, slots } = this.memory;
    return Math.max(this.waiting / slots, Atomics.load(this.state, USED_BYTES) / capacityBytes);
  }

  push(datagram: Uint8Array, length = datagram.length, tag = 0): void {
    const { bytes, memory, state } = this;
    const freeBytes = bytes.length - Atomics.load(state, USED_BYTES);
    if (length > Math.min(memory.maxBytes, freeBytes) || this.waiting === memory.slots) {
      this.countDrop();
      return;
    }
    const at = state[WRITE_AT];
    const untilWrap = Math.min(length, bytes.length - at);
    copyBytes(datagram, 0, bytes, at, untilWrap);
    copyBytes(datagram, untilWrap, bytes, 0, length - untilWrap);
    state[WRITE_AT] = (at + length) % bytes.length;
    const slot = Atomics.load(state, PUSHED) & (memory.slots - 1);
    this.lengths[slot] = length;
    this.tags[slot] = tag;
    Atomics.add(state, USED_BYTES, length);
    Atomics.add(state, PUSHED, 1);
    Atomics.notify(state, PUSHED);
  }

  /** Copies the oldest datagram into an array of `maxBytes` and returns its length, or −1 if there is none. */
  pop(out: Uint8Array): number {
    const { bytes, memory, state } = this;
    if (this.waiting === 0) return -1;
    const slot = Atomics.load(state, POPPED) & (memory.slots - 1);
    const length = this.lengths[slot];
    this.tag = this.tags[slot];
    const at = state[READ_AT];
    const untilWrap = Math.min(length, bytes.length - at);
    copyBytes(bytes, at, out, 0, untilWrap);
    copyBytes(bytes, 0, out, untilWrap, length - untilWrap);
    state[READ_AT] = (at + length) % bytes.length;
    Atomics.sub(state, USED_BYTES, length);
    Atomics.add(state, POPPED, 1);
    return length;
  }

  countDrop(): void {
    Atomics.add(this.state, DROPPED, 1);
  }

  /** Resolves when there may be something to pop, or after `wake`. */
  async arrival(): Promise<void> {
    await Atomics.waitAsync(this.state, PUSHED, Atomics.load(this.state, POPPED)).value;
  }

  wake(): void {
    Atomics.notify(this.state, PUSHED);
  }

  private get waiting(): number {
    return (Atomics.load(this.state, PUSHED) - Atomics.load(this.state, POPPED)) | 0;
  }
}
