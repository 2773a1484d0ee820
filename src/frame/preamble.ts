import type { Arena, Iq } from "../dsp/arena.js";
import { Mulberry32 } from "../dsp/random.js";
import { fillChirp, fillRandomQpsk } from "../dsp/sequences.js";
import { sliceIq } from "../dsp/vector.js";

const SYNC_KEY = 0x73796e63;

/** What a receiver needs to find and read anything that opens with a preamble: a frame or a burst. */
export interface BurstShape {
  readonly chipRateHz: number;
  readonly rollOff: number;
  readonly preambleChips: number;
  /** The whole length, preamble included. */
  readonly frameChips: number;
  readonly delaySpanChips: number;
  readonly maxCfoHz: number;
}

/**
 * A chirp, which one correlator finds at any carrier offset, and then a sync sequence, which tells
 * that offset from a delay. The chips have unit power.
 */
export class Preamble {
  readonly chips: Iq;
  readonly chirp: Iq;
  readonly sync: Iq;

  /** Signals with different `syncKey`s are not taken for each other. */
  constructor(arena: Arena, length: number, syncKey = SYNC_KEY) {
    const half = length / 2;
    this.chips = arena.iq(length);
    this.chirp = fillChirp(sliceIq(this.chips, 0, half));
    this.sync = fillRandomQpsk(new Mulberry32(syncKey), sliceIq(this.chips, half, half));
  }
}
