// What a multicarrier waveform asks of a scheme. A grid is one frame's data cells, without pilots,
// guard or DC carriers: the cell of OFDM symbol s and subcarrier f lies at s·subcarriers + f, and f
// rises with frequency. Every array is an arena's and keeps its identity. Slot k belongs to user k.
import type { Arena, Iq } from "../dsp/arena.js";

export interface GridFormat {
  /** Subcarrier spacing times `subcarriers`. */
  readonly chipRateHz: number;
  readonly subcarriers: number;
  /** OFDM symbols of data in a frame. */
  readonly symbols: number;
  readonly users: number;
  /** At the base station; a terminal has one. */
  readonly antennas: number;
  /** E|cell|² of one user, all of which Eb counts. On the downlink it is the sum over the antennas. */
  readonly userPower: number;
  /** The width of an interleaver index; 0 where nothing is switched. Entry 0 is the fallback. */
  readonly indexBits: number;
  /** From 0 to 255. Ends that differ in it have different tables. */
  readonly codebookVersion: number;
}

export interface GridChannelShape {
  readonly subcarriers: number;
  readonly symbols: number;
  /** Symbols over which the response counts as constant. The last segment may be shorter. */
  readonly segmentSymbols: number;
  /** Uplink users, or downlink streams. */
  readonly users: number;
  /** Receiving antennas: 1 at a mobile. */
  readonly antennas: number;
}

/**
 * What a detector knows of the channel, whether true or estimated:
 * y_a[s,f] = Σ_k H[⌊s/segmentSymbols⌋,k,a,f]·x_k[s,f] + w, with E|w|² = noisePower.
 * At a mobile H is the precoded channel of each stream. Any common scale will do.
 */
export class GridChannel implements GridChannelShape {
  readonly subcarriers: number;
  readonly symbols: number;
  readonly segmentSymbols: number;
  readonly users: number;
  readonly antennas: number;
  readonly segmentCount: number;
  /** H[segment,user,antenna,f] at `startOf(segment, user, antenna)` + f. */
  readonly response: Iq;
  noisePower = 0;

  constructor(arena: Arena, { subcarriers, symbols, segmentSymbols, users, antennas }: GridChannelShape) {
    this.subcarriers = subcarriers;
    this.symbols = symbols;
    this.segmentSymbols = segmentSymbols;
    this.users = users;
    this.antennas = antennas;
    this.segmentCount = Math.ceil(symbols / segmentSymbols);
    this.response = arena.iq(this.segmentCount * users * antennas * subcarriers);
  }

  startOf(segment: number, user = 0, antenna = 0): number {
    return ((segment * this.users + user) * this.antennas + antenna) * this.subcarriers;
  }
}

/** An iterative detector of all users at a base station, or of one stream among all at a mobile. */
export interface GridDetector {
  /** The most calls of `iterate` that a frame is given. */
  readonly maxIterations: number;
  /** Input to `begin`: 1 for each user that sends in this frame. All are 1 at first. */
  readonly present: Uint8Array;
  /**
   * Input to `begin`: the interleaver that each user's header names, modulo 2^indexBits. They may
   * differ, as after a lost command, which costs time and next to no errors. All are 0 at first.
   */
  readonly indices: Int32Array;
  /**
   * For each user the present decisions, one a byte; a mobile decides only its own.
   * Valid after a call of `iterate` that returned true.
   */
  readonly bits: readonly Uint8Array[];
  /** Forgets the last frame. `frameNumber` is the one that the modulators were given. */
  begin(frameNumber: number): void;
  /**
   * One stage. `received` holds each antenna's grid in turn and is left as it is. The channel's values
   * may change from call to call. Returns whether `bits` holds new decisions, as it does after the last.
   */
  iterate(received: Iq, channel: GridChannel): boolean;
  /** Takes a user's present `bits` as certain, since its CRC passed: they stay, and are cancelled. */
  confirm(user: number): void;
  /**
   * For estimating the channel again: writes the mean of each cell that a user sent, given all that is
   * known so far, and before any precoder. Returns the mean of E|cell − mean|².
   */
  readSoftGrid(user: number, out: Iq): number;
  /** For display: a user's symbols before the decoder, scaled to unit power. Returns how many it wrote. */
  readSymbols(user: number, out: Iq): number;
}

/** One terminal's transmitter. */
export interface UplinkModulator {
  /** Input: information bits, one a byte. */
  readonly bits: Uint8Array;
  readonly grid: Iq;
  /** `frameNumber` is any 32-bit number that both ends know; `index` counts modulo 2^indexBits. */
  modulate(frameNumber: number, index: number): void;
}

export interface UplinkSelector {
  /** The best index for the frame `frameNumber`, if the channel stays as it is in `segment`. */
  select(channel: GridChannel, segment: number, present: Uint8Array, frameNumber: number): number;
}

/** A scheme in which several terminals send to one base station. */
export interface UplinkMapping<P> {
  format(parameters: P): GridFormat;
  createModulator(arena: Arena, parameters: P, user: number): UplinkModulator;
  createDetector(arena: Arena, parameters: P): GridDetector;
  /** Absent from a scheme that never switches. */
  createSelector?(arena: Arena, parameters: P): UplinkSelector;
}

export interface DownlinkFormat extends GridFormat {
  /** The length of one mobile's channel report; 0 where the scheme takes none. */
  readonly reportBits: number;
  /** Taps that a report describes for each antenna. */
  readonly tapCount: number;
}

/** Turns one mobile's channel into its report. */
export interface ChannelReporter {
  /**
   * Input: h[a,l] at a·tapCount + l, with H[a,f] = Σ_l h[a,l]·exp(−j·2π·f·l/subcarriers), scaled so that
   * the mean of |H|² over the fading is near 1. A delay or phase that all antennas share does no harm.
   */
  readonly taps: Iq;
  /** Output: `reportBits` bits, one a byte. */
  readonly bits: Uint8Array;
  /**
   * Fills `taps` from gain·H[a,f], which lies at start + a·subcarriers + f. It first finds the delay at
   * which the taps hold most of the channel, so the response may have any timing offset.
   */
  fit(response: Iq, start: number, gain: number): void;
  quantise(): void;
}

/** The base station's transmitter. It starts in open loop, as if `forget` had been called for every user. */
export interface DownlinkModulator {
  /** Input: for each user its information bits, one a byte. */
  readonly bits: readonly Uint8Array[];
  /**
   * G[k,a,f] at (k·antennas + a)·subcarriers + f: antenna a sends Σ_k G[k,a,f]·x_k[s,f], and
   * Σ_{k,a} |G|² = users on every subcarrier. For precoded pilots; it changes only in `plan`.
   */
  readonly precoder: Iq;
  /** Output, one for each antenna. */
  readonly grids: readonly Iq[];
  /** Rebuilds a user's channel from its report, one bit a byte in any array. Any bits are a valid report. */
  accept(user: number, report: Uint8Array): void;
  /** Opens the loop for a user: its channel becomes a pseudo-random stand-in, picked by `key`. */
  forget(user: number, key: number): void;
  /**
   * Computes the precoder from the channels as they stand, and returns the best index for the frame
   * `frameNumber`. `noisePower` is a mobile's, in one cell, on a channel of mean power 1; a guess will do.
   */
  plan(noisePower: number, frameNumber: number): number;
  modulate(frameNumber: number, index: number): void;
}

/** A scheme in which a base station precodes one stream for each mobile. */
export interface DownlinkMapping<P> {
  format(parameters: P): DownlinkFormat;
  createModulator(arena: Arena, parameters: P): DownlinkModulator;
  createReporter(arena: Arena, parameters: P, user: number): ChannelReporter;
  /** Its channel has one antenna and a `user` for each stream; fill its `indices` from the header. */
  createDetector(arena: Arena, parameters: P, user: number): GridDetector;
}
