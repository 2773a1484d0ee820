import type { Arena, Iq } from "../dsp/arena.js";
import { windowedSinc } from "../dsp/pulses.js";
import { PathFilter } from "./path-filter.js";

/** Output is made this many samples at a time, so that all steps work within the cache. */
export const CHUNK_SAMPLES = 2048;

const REJECTION_DB = 63;
/** The share of the sample rate over which delays are accurate. The filter's length diverges at 1. */
const MIN_OCCUPIED = 0.61;
const MAX_OCCUPIED = 0.95;

/** One radio: one oscillator, sample clock and place for all its antennas. */
export interface EmulatorStation {
  readonly antennas: number;
  /** Its oscillator's error: positive moves what it sends up, and what it receives down. */
  readonly cfoHz?: number;
  /** Positive when its sample clock is fast. */
  readonly clockPpm?: number;
  /** Added to every path from or to it. */
  readonly delaySeconds?: number;
  /** Gain of every path from or to it. The noise stays, so this changes the SNR. */
  readonly gainDb?: number;
}

export interface SignalShape {
  readonly sampleRateHz: number;
  /** The bandwidth in which SNR is stated. */
  readonly chipRateHz: number;
  /** One input station's mean |x|² during a frame, summed over its antennas. */
  readonly signalPower: number;
  /** The signal's two-sided width, over which delays are accurate; 1.22 chip rates by default. */
  readonly bandwidthHz?: number;
}

/** What the parts of one emulator share: the signal's shape, the filter and scratch arrays of one chunk. */
export class Workspace {
  readonly filter: PathFilter;
  readonly ones: Iq;
  /** An oscillator's output. */
  readonly phasor: Iq;
  /** What one antenna hears of another. */
  readonly faded: Iq;
  readonly spare: Iq;

  constructor(
    readonly arena: Arena,
    readonly signal: SignalShape,
  ) {
    const occupied = (signal.bandwidthHz ?? 1.22 * signal.chipRateHz) / signal.sampleRateHz;
    const accurate = Math.min(Math.max(occupied, MIN_OCCUPIED), MAX_OCCUPIED);
    this.filter = new PathFilter(arena, windowedSinc(accurate, REJECTION_DB, 2));
    this.ones = arena.iq(CHUNK_SAMPLES);
    this.ones.re.fill(1);
    this.phasor = arena.iq(CHUNK_SAMPLES);
    this.faded = arena.iq(CHUNK_SAMPLES);
    this.spare = arena.iq(CHUNK_SAMPLES);
  }
}
