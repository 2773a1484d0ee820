// What an uplink of chip-synchronous terminals to a receive array asks of a scheme. On antenna a,
// coded bit n arrives as r_a = Σ_k h_ak·c_k[n]·s_k + noise, where c = ±1 (bit 0 is +1) and the real code s_k
// has unit energy. Every array is the scheme's own and keeps its identity; those passed in are an Arena's.
import type { Arena, Iq } from "../dsp/arena.js";

export interface ArrayFormat {
  readonly chipRateHz: number;
  readonly users: number;
  readonly antennas: number;
  /** Chips in a coded bit. */
  readonly spreading: number;
  readonly codedBits: number;
  /** Chips in a frame's payload. */
  readonly chipCount: number;
  /** E|chip|² of one user. */
  readonly dataPower: number;
}

/** One terminal. */
export interface ArrayModulator {
  /** Input: the information bits, one a byte. */
  readonly bits: Uint8Array;
  /** Output, with CHIP_MARGIN zeros on either side. The imaginary rail stays zero. */
  readonly chips: Iq;
  /** The frame's number picks the spreading code, unless the codes are fixed. */
  modulate(frame: number): void;
}

/**
 * What despreading and maximal-ratio combining leave of a frame: y = R·c + w for each coded bit,
 * where w has the covariance R·noisePower/2.
 */
export interface CombinedFrame {
  /** The number of users, rounded up to whole vectors. Elements past the last user stay zero. */
  readonly width: number;
  /** y_i = Re Σ_a conj(h_ai)·(s_i·r_a), at bit·width + i. */
  readonly outputs: Float32Array;
  /** The symmetric R_ik = (s_i·s_k)·Re Σ_a conj(h_ai)·h_ak, at (segment·users + k)·width + i. */
  readonly correlations: Float32Array;
}

/**
 * The base station's iterative detector. It cannot tell whether its channel is true or estimated.
 * A frame goes: set `present`, `begin`; then in each round set `gains` and `noisePower`, `combine`,
 * `iterate`, and `confirm` the users whose CRC passes. While the gains stay, one `combine` will do.
 */
export interface ArrayDetector {
  /** The most calls of `iterate` that a frame is given. */
  readonly maxIterations: number;
  /** The channel is taken as constant over this many coded bits. The last segment may be shorter. */
  readonly segmentBits: number;
  readonly segmentCount: number;
  /** Input: 1 for each user that sends in this frame; all, at first. It must hold from `begin` on. */
  readonly present: Uint8Array;
  /** Input: h, at (segment·users + user)·antennas + antenna. */
  readonly gains: Iq;
  /** Input: E|noise|² of one chip on one antenna, with any estimation error added. */
  noisePower: number;
  /** All that `iterate` reads of the signal. A receiver with measured signatures may write R, or both, itself. */
  readonly combined: CombinedFrame;
  /** For each user the present decisions, one a byte. Those of an absent user mean nothing. */
  readonly bits: readonly Uint8Array[];
  /** Forgets the last frame, and takes the codes of this one. */
  begin(frame: number): void;
  /** Fills `combined` from `gains` and each antenna's `chipCount` samples, which are left as they are. */
  combine(received: readonly Iq[]): void;
  /** One round: cancellation, then one decoder iteration for each user that is present and unconfirmed. */
  iterate(): void;
  /** Takes a user's present `bits` as certain. They stay, and its soft bits become ±1 at once. */
  confirm(user: number): void;
  /** Writes the `spreading` chips of the user's code in this frame. */
  readCode(user: number, out: Float32Array): void;
  /** Writes the mean of each coded bit given all that is known so far. Returns their mean variance. */
  readSoftBits(user: number, out: Float32Array): number;
  /** Writes those means, spread: `chipCount` real chips. */
  readSoftChips(user: number, out: Float32Array): void;
  /** For display: a user's real symbols before the decoder, scaled to unit power. Returns how many it wrote. */
  readSymbols(user: number, out: Iq): number;
}

export interface ArrayMapping<P> {
  format(parameters: P): ArrayFormat;
  createModulator(arena: Arena, parameters: P, user: number): ArrayModulator;
  createDetector(arena: Arena, parameters: P, segmentBits: number): ArrayDetector;
}
