// What crosses the WebSocket (docs/monitor-protocol.md). The page loads this file too, so it imports only types.
import type { RunDescription, Snapshot } from "../link/snapshot.js";
import type { PacketCounters } from "../rx/receiver.js";

/** Raised when a field changes its meaning or goes. New fields, messages and arrays leave it as it is. */
export const PROTOCOL_VERSION = 2;
export const SOCKET_PATH = "/ws";
/** The WebSocket close code that says that the run is over. */
export const CLOSE_RUN_ENDED = 1001;
/** How far back, in the signal's time, a late joiner is told of. */
export const STATUS_HISTORY_SECONDS = 60;
export const SPECTRUM_HISTORY_SECONDS = 10;

/** Over about the last second of signal; null where there was nothing to count. */
export interface RecentRates {
  readonly bitErrorRate: number | null;
  readonly packetLossRate: number | null;
  readonly throughputBps: number | null;
  /** After each packet's last iteration, as a ratio. */
  readonly evm: number | null;
}

/** The packets that were followed in the last second, as they stood after at most this many iterations. */
export interface IterationStatus {
  readonly iteration: number;
  readonly evm: number;
  readonly passedShare: number;
}

export interface SlotStatus extends PacketCounters {
  readonly recent: RecentRates;
  readonly iterations: readonly IterationStatus[];
}

export interface Diagnosis {
  readonly step: "input" | "preamble" | "header" | "setup" | "joining" | "packets";
  readonly text: string;
}

export interface Status extends Omit<Snapshot, "samples" | "packets" | "mismatch" | "slots"> {
  /** Packets that failed their CRC, and those of frames missed between detected ones. */
  readonly packetsLost: number;
  readonly recent: RecentRates;
  /** Left out of the history. */
  readonly slots?: readonly SlotStatus[];
  /** Set while nothing decodes. */
  readonly diagnosis?: Diagnosis;
}

/** The part of JSON Schema that the page makes use of. */
export interface ValueSchema {
  readonly type?: string;
  readonly description?: string;
  readonly enum?: readonly (string | number)[];
  readonly minimum?: number;
  readonly maximum?: number;
}

export interface Control {
  /** As --set names it; besides those there are "profile", "radio.freq" and "radio.gain". */
  readonly key: string;
  readonly schema: ValueSchema;
  readonly value: unknown;
  /** Whether a change drains the link and builds it anew. */
  readonly rebuilds: boolean;
}

/** The run as it is now. */
export interface RunState {
  readonly run: RunDescription;
  readonly controls: readonly Control[];
  /** The command line that starts it so. */
  readonly commandLine: string;
  readonly canSave: boolean;
}

export interface Hello extends RunState {
  readonly type: "hello";
  readonly protocol: number;
  /** Oldest first. */
  readonly history: readonly Status[];
}

export interface SavedRecording {
  readonly path: string;
  readonly seconds: number;
  /** The command line that receives it. */
  readonly commandLine: string;
}

export type RequestId = string | number;
export type Request =
  | { readonly type: "set"; readonly values: Readonly<Record<string, unknown>> }
  | { readonly type: "watch"; readonly slot: number }
  | { readonly type: "save" };

export type Answer =
  | { readonly type: "done"; readonly id?: RequestId; readonly recording?: SavedRecording }
  | { readonly type: "error"; readonly id?: RequestId; readonly message: string };

export type ServerMessage =
  Hello | ({ readonly type: "run" } & RunState) | ({ readonly type: "status" } & Status) | Answer;

/** An array's place in this list is its code on the wire, so add to the end only. */
const ARRAY_KINDS = [
  "spectrum",
  "symbols",
  "impulseResponse",
  "frequencyResponse",
  "truePaths",
  "trueFrequencyResponse",
] as const;
export type ArrayKind = (typeof ARRAY_KINDS)[number];

/** Point n lies at start + n·step, in hertz or seconds. Complex points are I, Q pairs in `values`. */
export interface ArrayFrame {
  readonly kind: ArrayKind;
  readonly seconds: number;
  readonly start: number;
  readonly step: number;
  readonly slot: number;
  /** Of symbols: the iteration that they come from, and the last that their packet took. Otherwise 0. */
  readonly iteration: number;
  readonly lastIteration: number;
  readonly values: Float32Array;
}

const HEADER_BYTES = 40;

export function encodeArray(array: ArrayFrame): Uint8Array {
  const { values } = array;
  const buffer = new ArrayBuffer(HEADER_BYTES + values.byteLength);
  const header = new DataView(buffer);
  header.setUint16(0, PROTOCOL_VERSION, true);
  header.setUint16(2, ARRAY_KINDS.indexOf(array.kind), true);
  header.setUint32(4, values.length, true);
  header.setFloat64(8, array.seconds, true);
  header.setFloat64(16, array.start, true);
  header.setFloat64(24, array.step, true);
  header.setUint16(32, array.slot, true);
  header.setUint16(34, array.iteration, true);
  header.setUint16(36, array.lastIteration, true);
  new Float32Array(buffer, HEADER_BYTES).set(values);
  return new Uint8Array(buffer);
}

/** Undefined for a version or a kind that this code does not know. */
export function decodeArray(buffer: ArrayBuffer): ArrayFrame | undefined {
  const header = new DataView(buffer);
  const kind: ArrayKind | undefined = ARRAY_KINDS[header.getUint16(2, true)];
  if (header.getUint16(0, true) !== PROTOCOL_VERSION || kind === undefined) return undefined;
  return {
    kind,
    seconds: header.getFloat64(8, true),
    start: header.getFloat64(16, true),
    step: header.getFloat64(24, true),
    slot: header.getUint16(32, true),
    iteration: header.getUint16(34, true),
    lastIteration: header.getUint16(36, true),
    values: new Float32Array(buffer, HEADER_BYTES, header.getUint32(4, true)),
  };
}
