import type { Iq } from "../dsp/arena.js";
import type { FeedbackOutlet, FeedbackStatus, TerminalStatus } from "../frame/feedback.js";
import type { Chunk } from "../frame/payload.js";
import type { Setup } from "../frame/setup.js";

/** A frame whose header passed its check. The receiver reuses it, so copy what you keep. */
export interface FrameReport {
  runId: number;
  frameNumber: number;
  /** Where it begins, counted from the first sample that the receiver was given. */
  startSample: number;
  snrDb: number;
  iterations: number;
  /** By slot: whether the CRC passed, and the wrong information bits (0 unless the pattern is sent). */
  readonly packetOk: Uint8Array;
  readonly bitErrors: Int32Array;
}

export type ReceiverEvent =
  | "locked"
  | "lockLost"
  /** The transmitter's last frame has arrived. */
  | "runEnded"
  /** Frames carry another run id than before. */
  | "restarted"
  /** Frames arrive from a transmitter with other settings, or with a newer air format. Said once a run. */
  | "setupMismatch"
  | "newerFormat";

export interface ReceiverOptions {
  readonly setup: Setup;
  readonly sampleRateHz: number;
  /** Which of the layout's listeners this is; 0 by default. */
  readonly station?: number;
  /**
   * Of a recording that begins in mid-run: how many samples its receiver had heard before. A base station
   * counts frames by its own clock, and terminals that have joined make no call that would place them.
   */
  readonly firstSample?: number;
  /** Each packet whose CRC passed, once, before its frame is reported. */
  readonly onPacket?: (chunk: Readonly<Chunk>, frame: Readonly<FrameReport>) => void;
  readonly onFrame?: (frame: Readonly<FrameReport>) => void;
  /** After each iteration, counted from 1, in which a slot's CRC is tried. The probes then show that iteration. */
  readonly onCheck?: (slot: number, iteration: number, frame: Readonly<FrameReport>) => void;
  readonly onEvent?: (event: ReceiverEvent, atSample: number) => void;
  /** One line for the log, such as that a terminal has vanished. Say each change once. */
  readonly onNote?: (level: "info" | "warn", message: string) => void;
  /** The way back, if the layout is two-way and the run has one. */
  readonly outlet?: FeedbackOutlet;
}

export interface PacketCounters {
  packetsOk: number;
  /** Packets of detected frames whose CRC failed. */
  packetsFailed: number;
  /** Information bits compared with the test pattern, in detected frames; 0 when user data is sent. */
  bits: number;
  bitErrors: number;
  payloadBytes: number;
}

export interface ReceiverCounters extends PacketCounters {
  samples: number;
  /** Values that were NaN or absurdly large, and were taken as zero. */
  invalidValues: number;
  framesDetected: number;
  /** Frame numbers skipped between detected frames of one run. */
  framesMissed: number;
  /** Frames that were heard before, and not delivered again. */
  framesStale: number;
  /** Detector stages run, over all frames. */
  iterations: number;
  lockLosses: number;
  /** Summed over detected frames, at the input's scale and in a bandwidth of one chip rate. */
  signalPowerSum: number;
  noisePowerSum: number;
}

/** NaN until a frame has been detected. Offsets are positive when the transmitter runs fast. */
export interface ReceiverEstimates {
  locked: boolean;
  /** Mean signal over mean noise, of all detected frames. */
  snrDb: number;
  cfoHz: number;
  clockPpm: number;
  /** Its standard deviation, which is large in the first frames over a channel that fades fast. */
  clockPpmDeviation: number;
}

/** The last detected frame, for display. */
export interface ReceiverProbes {
  /** Writes a slot's equalised symbols into an Arena's array and returns how many. */
  readSymbols(slot: number, out: Iq): number;
  /** Writes the impulse response that a slot came through, one tap a chip, and returns how many taps. */
  readImpulseResponse(out: Iq, slot?: number): number;
  /** The index in that response of the strongest path. */
  readonly mainTap: number;
}

/** The first test that a signal must pass to be noticed. */
export interface Acquisition {
  /** The highest since the last look; 0 if nothing was tested. */
  readonly metric: number;
  readonly threshold: number;
  /** How many preambles the search has found, with or without a header behind them. */
  readonly preambles: number;
}

export interface AcquisitionProbe {
  /** A receiver that is locked does not search. During `onFrame`, this tests that frame's preamble all the same. */
  measureFrame?(): void;
  take(): Acquisition;
}

/** Samples in, packets out. How the samples are cut into calls changes nothing. */
export interface Receiver {
  readonly counters: Readonly<ReceiverCounters>;
  readonly slotCounters: readonly Readonly<PacketCounters>[];
  readonly estimates: Readonly<ReceiverEstimates>;
  readonly probes: ReceiverProbes;
  readonly acquisition?: AcquisitionProbe;
  /** A base station has a row for each terminal, and a mobile its own. */
  readonly terminals?: readonly Readonly<TerminalStatus>[];
  readonly feedback?: Readonly<FeedbackStatus>;
  /** Takes the first `count` samples of each antenna. Ordinary arrays will do. */
  write(antennas: readonly Iq[], count: number): void;
  /** No more samples will come: decodes a frame that ends with the stream. */
  end(): void;
}
