import type { Arena, Iq } from "../../dsp/arena.js";
import { copyIq } from "../../dsp/vector.js";
import type { Block, BlockShape } from "../ring.js";

const RING_SAMPLES = 2 ** 19;

export type SampleTaker = (channels: readonly Iq[], start: number, count: number) => void;

/**
 * Stations with their own clocks give unequal counts, and a recording's channels have equal ones.
 * This holds back what the faster stations are ahead, so that each channel stays unbroken.
 */
export class Aligner {
  private readonly rings: readonly (readonly Iq[])[];
  private readonly channels: readonly Iq[];
  private readonly held: Int32Array;
  private readonly take: SampleTaker;
  private readAt = 0;

  constructor(arena: Arena, { antennas }: BlockShape, take: SampleTaker) {
    this.rings = antennas.map((length) => Array.from({ length }, () => arena.iq(RING_SAMPLES)));
    this.channels = this.rings.flat();
    this.held = new Int32Array(antennas.length);
    this.take = take;
  }

  hasRoomFor({ counts }: Block): boolean {
    for (let s = 0; s < counts.length; s++) if (this.held[s] + counts[s] > RING_SAMPLES) return false;
    return true;
  }

  write({ stations, counts }: Block): void {
    const { held, rings } = this;
    let common = RING_SAMPLES;
    for (let s = 0; s < rings.length; s++) {
      const at = (this.readAt + held[s]) % RING_SAMPLES;
      const untilWrap = Math.min(counts[s], RING_SAMPLES - at);
      for (let a = 0; a < rings[s].length; a++) {
        copyIq(stations[s][a], 0, rings[s][a], at, untilWrap);
        copyIq(stations[s][a], untilWrap, rings[s][a], 0, counts[s] - untilWrap);
      }
      held[s] += counts[s];
      common = Math.min(common, held[s]);
    }
    this.release(common);
  }

  /** Hands over all that is held, with silence after the stations that are behind. */
  flush(): void {
    const { held, rings } = this;
    const longest = Math.max(...held);
    for (let s = 0; s < rings.length; s++)
      for (const rail of rings[s].flatMap(({ re, im }) => [re, im]))
        for (let n = held[s]; n < longest; n++) rail[(this.readAt + n) % RING_SAMPLES] = 0;
    held.fill(longest);
    this.release(longest);
  }

  private release(count: number): void {
    const untilWrap = Math.min(count, RING_SAMPLES - this.readAt);
    this.take(this.channels, this.readAt, untilWrap);
    this.take(this.channels, 0, count - untilWrap);
    this.readAt = (this.readAt + count) % RING_SAMPLES;
    for (let s = 0; s < this.held.length; s++) this.held[s] -= count;
  }
}
