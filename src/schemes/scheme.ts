import type { ParameterSchema } from "../common/parameters.js";
import type { Arena } from "../dsp/arena.js";
import type { Multipath } from "../dsp/multipath.js";
import type { ArrayMapping } from "./array.js";
import type { ChipDetector, ChipFormat, ChipModulator } from "./chips.js";
import type { Claim, Experiment } from "./experiment.js";
import type { DownlinkMapping, UplinkMapping } from "./grid.js";

export type Parameters = Record<string, unknown>;

/** One separately decoded block of a frame. On the air it holds one packet of the stream with its index. */
export interface Slot {
  readonly user: number;
  /** Set where a user has several slots, such as "high" and "low". */
  readonly layer?: string;
  readonly infoBits: number;
}

/** The scheme over a channel that its detector is told: the `ideal` level. */
export interface IdealLink {
  /** How many stages or iterations are counted. */
  readonly iterations: number;
  /** The last trial's bit errors, at index iteration·slots + slot. */
  readonly bitErrors: Int32Array;
  /**
   * Sends and detects one frame. Bits, channel and noise each come from their own seed, derived from
   * this one, so that setups which differ in something else share their draws.
   */
  runTrial(seed: number, ebn0Db: number): void;
}

export interface IdealOptions {
  /** For what stays fixed over a run, such as a trained codebook. */
  readonly seed: number;
  /** Takes the place of the channel that the scheme's own keys describe. */
  readonly multipath?: Multipath;
  /** Takes the place of the detector of a scheme that has `chips`. */
  readonly chipDetector?: ChipDetector;
}

/** A scheme that maps its bits to one stream of chips, for the single-carrier waveform. */
export interface ChipMapping<P> {
  format(parameters: P): ChipFormat;
  createModulator(arena: Arena, parameters: P): ChipModulator;
  createDetector(arena: Arena, parameters: P): ChipDetector;
}

/**
 * One paper's way from bits to the air and back. It has a mapping for each waveform that can carry
 * it; its ideal link is built from the same modulator and detector.
 */
export interface Scheme<P extends Parameters = Parameters> {
  readonly name: string;
  readonly title: string;
  /** The defaults are the paper's settings. */
  readonly parameters: ParameterSchema<P>;
  /** Throws an `InputError` for values that are each in range but do not fit together. */
  check(parameters: P): void;
  slots(parameters: P): readonly Slot[];
  createIdealLink(arena: Arena, parameters: P, options: IdealOptions): IdealLink;
  readonly chips?: ChipMapping<P>;
  readonly array?: ArrayMapping<P>;
  readonly uplink?: UplinkMapping<P>;
  readonly downlink?: DownlinkMapping<P>;
  /** The digest of the plug-in that added it. */
  readonly pluginSha256?: string;
  /** The paper: authors, title, where and when it appeared. */
  readonly citation?: string;
  readonly experiments?: readonly Experiment<P>[];
  readonly claims?: readonly Claim<P>[];
}
