// What a monitor shares with the stages of a run. While nobody watches, the stages leave it untouched.

/** Slots beyond this cannot be watched. */
export const MAX_WATCHED_SLOTS = 256;
const TAPE_BYTES = 128 * 2 ** 20;
const TRUTH_BYTES = 2 ** 20;
const IS_WATCHED = MAX_WATCHED_SLOTS;

export interface WatchMemory {
  readonly wishes: SharedArrayBuffer;
  readonly truth: SharedArrayBuffer;
  readonly tape: SharedArrayBuffer;
}

/** The system provides the pages only when they are first written. */
export function createWatchMemory(tapeBytes = TAPE_BYTES): WatchMemory {
  return {
    wishes: new SharedArrayBuffer(MAX_WATCHED_SLOTS + 1),
    truth: new SharedArrayBuffer(TRUTH_BYTES),
    tape: new SharedArrayBuffer(tapeBytes),
  };
}

/** Which slots somebody is looking at. */
export class Wishes {
  private readonly flags: Uint8Array;

  constructor(memory: WatchMemory) {
    this.flags = new Uint8Array(memory.wishes);
  }

  get isWatched(): boolean {
    return Atomics.load(this.flags, IS_WATCHED) === 1;
  }

  has(slot: number): boolean {
    return slot < MAX_WATCHED_SLOTS && Atomics.load(this.flags, slot) === 1;
  }

  set(slots: ReadonlySet<number>): void {
    for (let slot = 0; slot < MAX_WATCHED_SLOTS; slot++)
      Atomics.store(this.flags, slot, Number(slots.has(slot)));
    Atomics.store(this.flags, IS_WATCHED, Number(slots.size > 0));
  }
}
