// What the single-carrier waveform asks of a scheme. Every array is the scheme's own and keeps its
// identity; chip arrays have CHIP_MARGIN zeros on either side.
import type { Iq } from "../dsp/arena.js";
import type { ChipChannel } from "../dsp/chip-channel.js";

export interface ChipFormat {
  readonly chipRateHz: number;
  /** Chips in a frame's payload. */
  readonly chipCount: number;
  /** E|chip|² of everything: data, pilot and other channels. */
  readonly meanPower: number;
  /** The part of `meanPower` that Eb counts. */
  readonly dataPower: number;
  /** The part of `meanPower` that the receiver knows in advance. */
  readonly pilotPower: number;
}

export interface ChipModulator {
  /** Input: for each slot its information bits, one a byte. */
  readonly bits: readonly Uint8Array[];
  /** Output, pilot included. */
  readonly chips: Iq;
  modulate(): void;
}

/** An iterative detector. It cannot tell whether the channel that it is given is true or estimated. */
export interface ChipDetector {
  /** The most calls of `iterate` that a frame is given. */
  readonly maxIterations: number;
  /** For each slot the present decisions, one a byte. Valid after a call of `iterate` that returned true. */
  readonly bits: readonly Uint8Array[];
  /** The mean of each sent chip given all that is known so far; after `begin`, the pilot alone. */
  readonly softChips: Iq;
  /** The mean of E|chip − softChip|². */
  readonly softVariance: number;
  /** Forgets the last frame. */
  begin(): void;
  /**
   * One stage. `received` has `channel.receivedCount` samples and is left as it is. The channel keeps
   * its shape from call to call, but its values may change. Returns whether `bits` holds new decisions,
   * which it always does after the last stage.
   */
  iterate(received: Iq, channel: ChipChannel): boolean;
  /** Takes a slot's present `bits` as certain, since its CRC passed; `softChips` follows at once. */
  confirm(slot: number): void;
  /** For display: a slot's symbols before the decoder, scaled to unit power. Returns how many it wrote. */
  readSymbols(slot: number, out: Iq): number;
}
