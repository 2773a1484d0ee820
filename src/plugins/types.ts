// What a plug-in sees (docs/plugins.md). All arrays are ordinary typed arrays, and bits are one a byte.
import type { Iq } from "../dsp/arena.js";

export type PluginParameters = Readonly<Record<string, unknown>>;

/** A key for --set, --vary, config files and the monitor: a number in a range, or one of some choices. */
export type PluginKey = { readonly description: string } & (
  | { readonly default: number; readonly min: number; readonly max: number; readonly whole?: boolean }
  | { readonly default: string | number; readonly choices: readonly (string | number)[] }
);

/**
 * The channel, true or estimated: received[n] = Σ_l taps[b·tapCount + l]·chip[n − l] + noise, in block
 * b = min(⌊n/blockChips⌋, blockCount − 1).
 */
export interface ChannelKnowledge {
  readonly taps: Iq;
  readonly tapCount: number;
  readonly blockChips: number;
  readonly blockCount: number;
  /** The l of the strongest path. */
  readonly mainDelay: number;
  /** E|noise|² of one received value. */
  readonly noisePower: number;
}

/** One frame. Its arrays are lent for the call: leave them unchanged, and copy what you keep. */
export interface ReceivedFrame {
  /** One value a chip, chipCount + tapCount − 1 in all. */
  readonly received: Iq;
  readonly channel: ChannelKnowledge;
  /** 0 for a new frame. On the air the channel is estimated again between iterations. */
  readonly iteration: number;
  /** For each stream, whether its CRC has passed. Never at the ideal level. */
  readonly confirmed: readonly boolean[];
}

export interface Decision {
  /** For each stream its information bits. */
  readonly bits: readonly Uint8Array[];
  /** The expected value of each sent chip, pilot included, for a better estimate of the channel. */
  readonly softChips?: Iq;
  /** For each stream, points of unit power for the monitor's constellation. */
  readonly symbols?: readonly Iq[];
}

export interface PluginDetector {
  /** The most calls of `detect` for one frame; 1 by default. On the air they end once all CRCs pass. */
  readonly iterations?: number;
  detect(frame: ReceivedFrame): Decision;
}

export interface PluginModulator {
  /** From each stream's information bits to the frame's chips, without the pilot. */
  modulate(bits: readonly Uint8Array[]): Iq;
}

export interface PluginFormat {
  readonly chipRateHz: number;
  readonly chipCount: number;
  /** Each carries one packet a frame. Stream i belongs to user i unless it names another. */
  readonly streams: readonly { readonly infoBits: number; readonly user?: number; readonly layer?: string }[];
  /** The mean |chip|² that the modulator gives; 1 by default. It sets Eb, so it is checked. */
  readonly dataPower?: number;
  /** Known chips that are added to every frame, by which a receiver follows a moving channel. */
  readonly pilot?: Iq;
}

/** The scheme that a detector is written for. */
export interface BuiltInScheme {
  readonly chipCount: number;
  /** The mean |chip|², pilot included. */
  readonly chipPower: number;
  /** For each stream. */
  readonly infoBits: readonly number[];
  /** The chips that carry these bits, pilot included. */
  modulate(bits: readonly Uint8Array[]): Iq;
  /** Its own despreader and decoder, for chips that have been equalised: sent chips plus white noise. */
  decode(chips: Iq, noisePower: number): Required<Decision>;
}

interface Definition {
  /** Names both the scheme and its profile: lower-case letters, digits and hyphens. */
  readonly name: string;
  readonly title?: string;
  readonly keys?: Readonly<Record<string, PluginKey>>;
  /** Where its profile departs from the defaults, such as a longer `preambleChips`. */
  readonly parameters?: PluginParameters;
}

export interface SchemeDefinition extends Definition {
  /** Throws an `InputError` for values that do not fit together. */
  format(parameters: PluginParameters): PluginFormat;
  createModulator(parameters: PluginParameters): PluginModulator;
  createDetector(parameters: PluginParameters): PluginDetector;
}

export interface DetectorDefinition extends Definition {
  /** The single-carrier profile whose signal it receives, and whose keys it inherits. */
  readonly profile: string;
  createDetector(parameters: PluginParameters, scheme: BuiltInScheme): PluginDetector;
}
