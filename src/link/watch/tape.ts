import type { Iq } from "../../dsp/arena.js";
import { copyIq } from "../../dsp/vector.js";
import type { Air } from "../plan.js";
import { blockSamplesAt } from "../wiring.js";
import { type WatchMemory, Wishes } from "./memory.js";

const MAX_SECONDS = 5;
const HEADER_BYTES = 4096;

/** The last seconds at every receive antenna, in rings of a fixed size. It runs while somebody watches. */
export class Tape {
  private readonly wishes: Wishes;
  private readonly isHeld: Int32Array;
  /** By station: how many samples it has taken without a break. */
  private readonly written: Float64Array;
  /** How many samples the first station had heard before those. */
  private readonly skipped: Float64Array;
  private readonly rings: readonly (readonly Iq[])[];
  private readonly capacitySamples: number;
  /** What a block that is under way when the tape is held may still overwrite. */
  private readonly guardSamples: number;
  private heard = 0;
  private isBroken = true;

  constructor(memory: WatchMemory, { layout, sampleRateHz }: Pick<Air, "layout" | "sampleRateHz">) {
    const { tape } = memory;
    const channels = layout.listeners.reduce((sum, { antennas }) => sum + antennas, 0);
    const room = (tape.byteLength - HEADER_BYTES) / (8 * channels);
    this.guardSamples = 2 * blockSamplesAt(sampleRateHz);
    this.capacitySamples = Math.floor(Math.min(room, MAX_SECONDS * sampleRateHz + this.guardSamples));
    this.wishes = new Wishes(memory);
    this.isHeld = new Int32Array(tape, 0, 1);
    this.written = new Float64Array(tape, 16, layout.listeners.length);
    this.skipped = new Float64Array(tape, 8, 1);
    let rails = 0;
    const rail = (): Float32Array =>
      new Float32Array(tape, HEADER_BYTES + 4 * this.capacitySamples * rails++, this.capacitySamples);
    this.rings = layout.listeners.map(({ antennas }) =>
      Array.from({ length: antennas }, () => ({ re: rail(), im: rail() })),
    );
  }

  clear(): void {
    this.written.fill(0);
  }

  write(stations: readonly (readonly Iq[])[], counts: Int32Array): void {
    const { capacitySamples, heard, rings, written } = this;
    this.heard += counts[0];
    if (!this.wishes.isWatched || Atomics.load(this.isHeld, 0) === 1 || capacitySamples < this.guardSamples) {
      this.isBroken = true;
      return;
    }
    if (this.isBroken) {
      this.clear();
      this.skipped[0] = heard;
    }
    this.isBroken = false;
    for (let s = 0; s < rings.length; s++) {
      const at = written[s] % capacitySamples;
      const untilEnd = Math.min(counts[s], capacitySamples - at);
      for (let antenna = 0; antenna < rings[s].length; antenna++) {
        copyIq(stations[s][antenna], 0, rings[s][antenna], at, untilEnd);
        copyIq(stations[s][antenna], untilEnd, rings[s][antenna], 0, counts[s] - untilEnd);
      }
      written[s] += counts[s];
    }
  }

  /**
   * Holds the tape, and yields it from its oldest sample on: each time it has filled `channels`, their
   * place among all that was heard. Then the tape starts anew.
   */
  *play(channels: readonly Iq[]): Generator<{ readonly firstSample: number; readonly count: number }> {
    const { capacitySamples } = this;
    Atomics.store(this.isHeld, 0, 1);
    try {
      const [skipped] = this.skipped;
      const ends = [...this.written];
      const length = Math.min(capacitySamples - this.guardSamples, ...ends);
      const tracks = this.rings.flatMap((rings, s) =>
        rings.map((ring) => ({ ring, first: ends[s] - length })),
      );
      for (let done = 0; done < length; ) {
        const count = Math.min(length - done, channels[0].re.length);
        for (const [channel, { ring, first }] of tracks.entries()) {
          const at = (first + done) % capacitySamples;
          const untilEnd = Math.min(count, capacitySamples - at);
          copyIq(ring, at, channels[channel], 0, untilEnd);
          copyIq(ring, 0, channels[channel], untilEnd, count - untilEnd);
        }
        yield { firstSample: skipped + tracks[0].first + done, count };
        done += count;
      }
    } finally {
      Atomics.store(this.isHeld, 0, 0);
    }
  }
}
