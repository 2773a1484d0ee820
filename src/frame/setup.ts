import type { ParameterSchema } from "../common/parameters.js";
import type { Parameters, Scheme, Slot } from "../schemes/scheme.js";
import type { FeedbackFormat } from "./feedback.js";

/** All that the two ends of a link must agree on. Plain JSON: it crosses threads and goes into recordings. */
export interface Setup {
  /** The profile that it started from. */
  readonly profile: string;
  readonly scheme: string;
  readonly waveform: string;
  /** Every key of the scheme and of the waveform; the two share no name. */
  readonly parameters: Parameters;
}

/** One radio: one oscillator and sample clock for all its antennas. */
export interface StationShape {
  readonly name: string;
  readonly antennas: number;
}

/** What the runtime needs to know of a setup, whatever its waveform. */
export interface AirLayout {
  /** Also the bandwidth in which SNR is stated. */
  readonly chipRateHz: number;
  readonly frameSeconds: number;
  /** The signal's two-sided width, and so the lowest usable sample rate. */
  readonly bandwidthHz: number;
  readonly defaultSampleRateHz: number;
  /** A sender's mean |sample|² during a frame, over all its antennas; full scale is 1. */
  readonly signalPower: number;
  /** A frame's data energy over `signalPower`·`frameSeconds`; the rest is pilot, preamble and header. */
  readonly dataEnergyShare: number;
  /**
   * The emulator's SNR over the scheme's Eb/N0, as a ratio. By default Eb is one sender's data energy
   * over its equal share of the slots' bits, as each receive antenna gets it.
   */
  readonly snrPerEbn0?: number;
  /** How long its loops need to settle, which a sweep does not count. By default 0.1 if two-way, else 0. */
  readonly warmUpSeconds?: number;
  /** Slot i carries stream i. */
  readonly slots: readonly Slot[];
  /** The stations that send data, and those that receive it. */
  readonly senders: readonly StationShape[];
  readonly listeners: readonly StationShape[];
  /** Whether listeners also transmit to senders. The way back uses each station's first antenna. */
  readonly twoWay: boolean;
  /** The messages of a two-way layout. */
  readonly feedback?: FeedbackFormat;
  /** The side whose stations are terminals, station k being user k; the other has one base station. */
  readonly terminalsAre?: "senders" | "listeners";
}

/** A way to put a scheme's output on the air, with preamble, header and pilots. */
export interface Waveform<P extends Parameters = Parameters> {
  readonly name: string;
  readonly parameters: ParameterSchema<P>;
  /** `parameters` has the scheme's keys too. Throws an `InputError` if the two do not fit together. */
  layout(scheme: Scheme, parameters: P): AirLayout;
}
