import { roundUp } from "../common/units.js";
import type { Arena, Iq } from "../dsp/arena.js";

/** A power of two, so that slot numbers stay right when the 32-bit block counts wrap. */
export const RING_SLOTS = 8;

const PUSHED = 0;
const POPPED = 1;
const CLOSED = 2;
const ABANDONED = 3;
const STATE_WORDS = 4;
const WORD_BYTES = 4;
/** V8 copies shared memory byte by byte unless both ends are aligned. */
const ALIGN_BYTES = 64;

export interface BlockShape {
  /** The antennas of each station. */
  readonly antennas: readonly number[];
  readonly capacitySamples: number;
}

/** All that a thread needs to join a ring. */
export interface RingMemory extends BlockShape {
  readonly buffer: SharedArrayBuffer;
}

/** A stage's own copy of one block. Stations have their own clocks, so each has its own count. */
export class Block {
  readonly stations: readonly (readonly Iq[])[];
  /** The antennas of all stations in a row, as a recording holds them. */
  readonly antennas: readonly Iq[];
  readonly counts: Int32Array;
  /** What lies between this block and the last, as an index into `STREAM_BREAKS`. */
  readonly breakBefore: Int32Array = new Int32Array(1);
  readonly capacitySamples: number;

  constructor(arena: Arena, { antennas, capacitySamples }: BlockShape) {
    this.stations = antennas.map((length) => Array.from({ length }, () => arena.iq(capacitySamples)));
    this.antennas = this.stations.flat();
    this.counts = new Int32Array(antennas.length);
    this.capacitySamples = capacitySamples;
  }

  /** Extends a station's samples with silence. */
  padTo(station: number, count: number): void {
    const antennas = this.stations[station];
    for (let a = 0; a < antennas.length; a++) {
      antennas[a].re.fill(0, this.counts[station], count);
      antennas[a].im.fill(0, this.counts[station], count);
    }
    this.counts[station] = count;
  }

  largestCount(): number {
    let largest = 0;
    for (let s = 0; s < this.counts.length; s++) largest = Math.max(largest, this.counts[s]);
    return largest;
  }
}

type Slot = Pick<Block, "antennas" | "counts" | "breakBefore">;

/** Copies whole arrays, because a view of just the used part would be an allocation. */
function copySlot(from: Slot, to: Slot): void {
  to.counts.set(from.counts);
  to.breakBefore[0] = from.breakBefore[0];
  for (let a = 0; a < from.antennas.length; a++) {
    to.antennas[a].re.set(from.antennas[a].re);
    to.antennas[a].im.set(from.antennas[a].im);
  }
}

function antennaCount({ antennas }: BlockShape): number {
  return antennas.reduce((sum, count) => sum + count, 0);
}

function alignedBytes(words: number): number {
  return roundUp(words * WORD_BYTES, ALIGN_BYTES);
}

export function createRingMemory(shape: BlockShape): RingMemory {
  const railsBytes = 2 * antennaCount(shape) * alignedBytes(shape.capacitySamples);
  const slotBytes = alignedBytes(shape.antennas.length) + alignedBytes(1) + railsBytes;
  const bytes = ALIGN_BYTES + alignedBytes(STATE_WORDS) + RING_SLOTS * slotBytes;
  return { ...shape, buffer: new SharedArrayBuffer(bytes) };
}

/** A queue of blocks from one producer to one consumer, in one thread or two. No call waits or wakes. */
export class Ring {
  readonly shape: BlockShape;
  /** Set where the producer may be waiting for the room that this consumer has made. Whoever wakes it clears this. */
  hasMadeRoom = false;
  private readonly power: Float64Array;
  private readonly state: Int32Array;
  private readonly slots: readonly Slot[];

  constructor(memory: RingMemory) {
    const { buffer, antennas, capacitySamples } = memory;
    this.shape = memory;
    this.power = new Float64Array(buffer, 0, 1);
    let endBytes = ALIGN_BYTES;
    const place = (words: number): number => {
      endBytes += alignedBytes(words);
      return endBytes - alignedBytes(words);
    };
    const rail = (): Float32Array => new Float32Array(buffer, place(capacitySamples), capacitySamples);
    this.state = new Int32Array(buffer, place(STATE_WORDS), STATE_WORDS);
    this.slots = Array.from({ length: RING_SLOTS }, () => ({
      counts: new Int32Array(buffer, place(antennas.length), antennas.length),
      breakBefore: new Int32Array(buffer, place(1), 1),
      antennas: Array.from({ length: antennaCount(memory) }, () => ({ re: rail(), im: rail() })),
    }));
  }

  /** A sender's power, where the producer measured it before its first block; otherwise 0. */
  get measuredPower(): number {
    return this.power[0];
  }

  set measuredPower(power: number) {
    this.power[0] = power;
  }

  get blocks(): number {
    return (Atomics.load(this.state, PUSHED) - Atomics.load(this.state, POPPED)) | 0;
  }

  /** The consumer wants no more. */
  get abandoned(): boolean {
    return Atomics.load(this.state, ABANDONED) === 1;
  }

  get canPush(): boolean {
    return this.blocks < RING_SLOTS || this.abandoned;
  }

  /** A block is waiting, or none will ever come. */
  get canPop(): boolean {
    return this.blocks > 0 || Atomics.load(this.state, CLOSED) === 1;
  }

  /** Needs `canPush`. */
  push(block: Block): void {
    if (this.abandoned) return;
    copySlot(block, this.slots[Atomics.load(this.state, PUSHED) & (RING_SLOTS - 1)]);
    Atomics.add(this.state, PUSHED, 1);
  }

  /** Needs `canPop`. Returns false at the end. */
  pop(block: Block): boolean {
    if (this.blocks === 0) return false;
    copySlot(this.slots[Atomics.load(this.state, POPPED) & (RING_SLOTS - 1)], block);
    Atomics.add(this.state, POPPED, 1);
    this.hasMadeRoom ||= this.blocks >= RING_SLOTS - 1;
    return true;
  }

  /** No more blocks will come. */
  close(): void {
    Atomics.store(this.state, CLOSED, 1);
  }

  abandon(): void {
    Atomics.store(this.state, ABANDONED, 1);
    this.hasMadeRoom = true;
  }
}
