// What a waveform supplies to the base station, and what it is given.
import type { Iq } from "../../dsp/arena.js";
import type { Pulse } from "../../dsp/pulses.js";
import type { ReceiverProbes } from "../receiver.js";

/** One frame in which at least one terminal sends data. Every array keeps its identity. */
export interface UplinkFrame {
  readonly frameNumber: number;
  /**
   * Each antenna's body, from an Arena: bodyChips·bodySamplesPerChip samples, on the base station's time,
   * clock and carrier. All antennas have the same noise. The waveform may overwrite them.
   */
  readonly samples: readonly Iq[];
  /** Of one antenna, in a bandwidth of one chip rate, as the soundings show it. */
  readonly noisePower: number;
  /** By terminal: 1 if its body is there, and the interleaver that it uses. */
  readonly present: Uint8Array;
  readonly indices: Int32Array;
  /** By terminal, from its sounding: its body's mean power on one antenna, and how late its paths' centre is. */
  readonly powers: Float64Array;
  readonly timingChips: Float64Array;
  /** By terminal: its carrier's offset, good to some 10 Hz. A waveform that knows better writes it here. */
  readonly cfoHz: Float64Array;
  /** Whether an interleaver is wanted, and the frame from which it would apply. */
  readonly wantsIndex: boolean;
  readonly indexFrameNumber: number;
  /** Output: that interleaver. */
  index: number;
  /**
   * Tries a terminal's decisions after `iteration` stages, counted from 1, and returns whether the CRC
   * passes. Call it at least once for each terminal that is present, and not again once it has passed.
   */
  check(terminal: number, bits: Uint8Array, iteration: number): boolean;
  /** For display: writes a terminal's taps on the first antenna, and returns how many. Tap windowChips/4 is on time. */
  readTaps(terminal: number, out: Iq): number;
}

export interface BodyReceiver {
  /** The filter that takes the air's samples to the body's; its time counts the body's samples. */
  readonly pulse: Pulse;
  readonly probes: ReceiverProbes;
  receive(frame: UplinkFrame): void;
}
