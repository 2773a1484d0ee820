// The emulator's true paths on their way to the display. They pass the receive stage, never the receiver.
import type { Emulator, PathResponse } from "../../channel/emulator.js";
import type { AirLayout } from "../../frame/setup.js";
import { type WatchMemory, Wishes } from "./memory.js";

const MAX_PATHS = 64;
/** An entry: slot, sample, number of paths, and each path's delay, I and Q. */
const HEAD_VALUES = 3;
const ENTRY_VALUES = HEAD_VALUES + 3 * MAX_PATHS;
/** A cubic through four entries follows the fading between them. */
const KNOTS = 4;

/** A ring of the watched slots' paths, noted once a block. */
class TruthRing {
  protected readonly written: Int32Array;
  protected readonly entries: readonly Float64Array[];

  constructor({ truth }: WatchMemory) {
    this.written = new Int32Array(truth, 0, 1);
    const length = Math.floor((truth.byteLength / 8 - 1) / ENTRY_VALUES);
    this.entries = Array.from(
      { length },
      (_, n) => new Float64Array(truth, 8 * (1 + n * ENTRY_VALUES), ENTRY_VALUES),
    );
  }
}

export class TruthWriter extends TruthRing {
  private readonly wishes: Wishes;
  private readonly layout: AirLayout;
  private readonly samples: Float64Array;
  private next = 0;

  constructor(memory: WatchMemory, layout: AirLayout) {
    super(memory);
    this.wishes = new Wishes(memory);
    this.layout = layout;
    this.samples = new Float64Array(layout.listeners.length);
    for (const entry of this.entries) entry[0] = -1;
  }

  /** After each block, with the number of samples that each listener got. */
  note(emulator: Emulator, counts: Int32Array): void {
    const { layout, samples } = this;
    for (let listener = 0; listener < samples.length; listener++) samples[listener] += counts[listener];
    if (!this.wishes.isWatched) return;
    for (let slot = 0; slot < layout.slots.length; slot++) {
      if (!this.wishes.has(slot)) continue;
      const { user } = layout.slots[slot];
      const listener = layout.terminalsAre === "listeners" ? user : 0;
      if (counts[listener] === 0) continue;
      const paths = emulator.response(layout.terminalsAre === "senders" ? user : 0, listener);
      if (paths.length > MAX_PATHS) continue;
      const entry = this.entries[this.next];
      entry.set([slot, samples[listener], paths.length]);
      paths.forEach(
        ({ delaySeconds, re, im }, n) => void entry.set([delaySeconds, re, im], HEAD_VALUES + 3 * n),
      );
      this.next = (this.next + 1) % this.entries.length;
      Atomics.store(this.written, 0, this.next);
    }
  }
}

export class TruthReader extends TruthRing {
  /** Undefined unless the slot was watched around that sample, and its paths kept their delays. */
  pathsAt(slot: number, sample: number): PathResponse[] | undefined {
    const knots = this.knotsAround(slot, sample);
    const [newest] = knots;
    if (knots.length < KNOTS || newest[1] < sample || knots[KNOTS - 1][1] > sample) return undefined;
    const places = Array.from({ length: newest[2] }, (_, n) => HEAD_VALUES + 3 * n);
    if (knots.some((knot) => [2, ...places].some((at) => knot[at] !== newest[at]))) return undefined;
    const weights = knots.map((own) =>
      knots.reduce(
        (weight, other) => (other === own ? weight : (weight * (sample - other[1])) / (own[1] - other[1])),
        1,
      ),
    );
    const blend = (at: number): number => knots.reduce((sum, knot, k) => sum + weights[k] * knot[at], 0);
    return places.map((at) => ({ delaySeconds: newest[at], re: blend(at + 1), im: blend(at + 2) }));
  }

  /** Newest first. The oldest quarter of the ring is left to the writer. */
  private knotsAround(slot: number, sample: number): Float64Array[] {
    const { entries } = this;
    const next = Atomics.load(this.written, 0);
    const knots: Float64Array[] = [];
    for (let back = 1; back < 0.75 * entries.length; back++) {
      const entry = entries[(next - back + entries.length) % entries.length];
      if (entry[0] !== slot) continue;
      if (knots.push(entry) > KNOTS) knots.shift();
      if (knots.length === KNOTS && knots[KNOTS / 2][1] <= sample) break;
    }
    return knots;
  }
}
