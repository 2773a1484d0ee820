// What crosses the WebSocket (docs/monitor.md). The page loads this file too, so it imports only types.
import type { RunDescription, Snapshot } from "../link/snapshot.js";

/** Raised when a field changes its meaning or goes. New fields, messages and arrays leave it as it is. */
export const PROTOCOL_VERSION = 1;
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
}

export interface Status extends Omit<Snapshot, "samples" | "symbols" | "impulseResponse" | "mainTap"> {
  /** Packets that failed their CRC, and those of frames missed between detected ones. */
  readonly packetsLost: number;
  readonly recent: RecentRates;
}

export interface Hello {
  readonly type: "hello";
  readonly protocol: number;
  readonly run: RunDescription;
  /** Oldest first. */
  readonly history: readonly Status[];
}

export type ServerMessage =
  Hello | ({ readonly type: "status" } & Status) | { readonly type: "error"; readonly message: string };

/** An array's place in this list is its code on the wire, so add to the end only. */
export const ARRAY_KINDS = ["spectrum", "symbols", "impulseResponse", "frequencyResponse"] as const;
export type ArrayKind = (typeof ARRAY_KINDS)[number];

/** Point n lies at start + n·step, in hertz or seconds. Complex points are I, Q pairs in `values`. */
export interface ArrayFrame {
  readonly kind: ArrayKind;
  readonly seconds: number;
  readonly start: number;
  readonly step: number;
  readonly values: Float32Array;
}

const HEADER_BYTES = 32;

export function encodeArray({ kind, seconds, start, step, values }: ArrayFrame): Uint8Array {
  const buffer = new ArrayBuffer(HEADER_BYTES + values.byteLength);
  const header = new DataView(buffer);
  header.setUint16(0, PROTOCOL_VERSION, true);
  header.setUint16(2, ARRAY_KINDS.indexOf(kind), true);
  header.setUint32(4, values.length, true);
  header.setFloat64(8, seconds, true);
  header.setFloat64(16, start, true);
  header.setFloat64(24, step, true);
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
    values: new Float32Array(buffer, HEADER_BYTES, header.getUint32(4, true)),
  };
}
