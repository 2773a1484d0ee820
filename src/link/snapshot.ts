import type { PathResponse } from "../channel/emulator.js";
import type { AirLayout, Setup } from "../frame/setup.js";
import type { Acquisition, PacketCounters } from "../rx/receiver.js";
import type { FeedbackSummary } from "./feedback/status.js";
import type { TerminalSummary } from "./terminals.js";

export interface StageLoad {
  readonly name: string;
  /** The share of recent time that it spent working, 0 to 1. */
  readonly load: number;
  /** How full the ring that feeds it is, 0 to 1. */
  readonly ringFill: number;
  readonly overruns: number;
}

export interface Trace {
  readonly re: Float32Array;
  readonly im: Float32Array;
}

export interface IterationProbe {
  /** Counted from 1. */
  readonly iteration: number;
  /** As a ratio. */
  readonly evm: number;
  /** Only of a slot that is watched. */
  readonly symbols?: Trace;
}

export interface ChannelProbe {
  /** The estimate, one tap a chip. */
  readonly taps: Trace;
  readonly mainTap: number;
  /** The emulator's, at the instant of the estimate. */
  readonly truePaths?: readonly PathResponse[];
}

/** One packet on its way through the detector. */
export interface PacketProbe {
  readonly slot: number;
  /** Whether its CRC passed after the last of the iterations. */
  readonly isOk: boolean;
  readonly iterations: readonly IterationProbe[];
  /** Only of a slot that is watched. */
  readonly channel?: ChannelProbe;
}

/** One look into a running link. Counters are totals; a value that is not known yet is null. */
export interface Snapshot {
  /** Time in the signal, counted in samples. */
  readonly seconds: number;
  readonly locked: boolean;
  /** Over the frames since the last snapshot. */
  readonly snrDb: number | null;
  readonly cfoHz: number | null;
  readonly clockPpm: number | null;
  readonly framesSent: number | null;
  readonly framesDetected: number;
  readonly framesMissed: number;
  readonly packetsOk: number;
  readonly packetsFailed: number;
  readonly bits: number;
  readonly bitErrors: number;
  readonly payloadBytes: number;
  readonly iterations: number;
  readonly overruns: number;
  readonly stages: readonly StageLoad[];
  readonly terminals?: readonly TerminalSummary[];
  readonly feedback?: FeedbackSummary;
  /** A run of consecutive input samples, for the spectrum. */
  readonly samples: Trace;
  readonly slots?: readonly PacketCounters[];
  /** Of one frame since the last snapshot, while somebody watches. */
  readonly packets?: readonly PacketProbe[];
  readonly acquisition?: Acquisition;
  /** How late frames arrive, against where the first one and the receiver's own clock put them. */
  readonly timingSeconds?: number;
  /** Why the frames that arrive cannot be used. */
  readonly mismatch?: "setupMismatch" | "newerFormat";
}

export interface RunDescription {
  readonly command: "link" | "tx" | "rx";
  readonly setup: Setup;
  readonly sampleRateHz: number;
  readonly chipRateHz: number;
  readonly packetsPerFrame: number;
  readonly slots: AirLayout["slots"];
  readonly terminalsAre?: AirLayout["terminalsAre"];
  readonly hasEmulator: boolean;
  readonly hasFeedback: boolean;
  /** The channel or the source in a few words, such as "veha, 120 km/h, 20 dB". */
  readonly source: string;
}

/** What a monitor watches. Snapshots come about 20 times a second, and may be dropped. */
export interface SnapshotFeed {
  readonly description: RunDescription;
  /** Returns the way to unsubscribe. */
  subscribe(listener: (snapshot: Snapshot) => void): () => void;
}
