import type { Chunk } from "../../frame/payload.js";

export type GapCause =
  /** Packets were lost between two that arrived. */
  | "lost"
  /** The stream began before the first packet that arrived. */
  | "head"
  /** The stream's end mark never arrived. */
  | "tail"
  /** The transmitter started a new stream here; it follows the old one. */
  | "restart"
  /** There were too many gaps to list, and this range holds the rest of them. */
  | "several";

/** Bytes `startByte` up to but not including `endByte`, which is null where nobody knows it. */
export interface Gap {
  readonly startByte: number;
  readonly endByte: number | null;
  readonly cause: GapCause;
}

export interface StreamOutcome {
  readonly lengthBytes: number;
  readonly gaps: readonly Gap[];
}

/** Takes a stream in order. */
export interface ByteSink {
  /** Leaves a hole that reads as zeros. */
  skip(lengthBytes: number): void;
  write(bytes: Uint8Array, start: number, end: number): void;
}

const MAX_GAPS = 65_536;
const OFFSET_RANGE = 2 ** 32;

/** Puts the packets of one stream in their places, and keeps account of what is missing. */
export class Reassembler {
  private readonly sink: ByteSink;
  private readonly gaps: Gap[] = [];
  private lengthBytes = 0;
  /** Where offset 0 of the transmitter's present run lies. */
  private originBytes = 0;
  private runId: number | undefined;
  private hasEnded = false;

  constructor(sink: ByteSink) {
    this.sink = sink;
  }

  take(chunk: Readonly<Chunk>, runId: number): void {
    const isFirst = runId !== this.runId;
    if (isFirst && this.runId !== undefined) {
      this.addGap(this.lengthBytes, "restart");
      this.originBytes = this.lengthBytes;
      this.hasEnded = false;
    }
    this.runId = runId;

    // Of the places that agree with the offset modulo 2³², the nearest one is meant.
    const dueOffset = (this.lengthBytes - this.originBytes) % OFFSET_RANGE;
    const aheadBytes = isFirst ? chunk.offsetBytes % OFFSET_RANGE : (chunk.offsetBytes - dueOffset) | 0;
    if (aheadBytes > 0) {
      this.addGap(this.lengthBytes + aheadBytes, isFirst ? "head" : "lost");
      this.sink.skip(aheadBytes);
      this.lengthBytes += aheadBytes;
    }
    const knownBytes = Math.max(0, -aheadBytes);
    if (knownBytes < chunk.length) {
      this.sink.write(chunk.bytes, knownBytes, chunk.length);
      this.lengthBytes += chunk.length - knownBytes;
    }
    this.hasEnded ||= chunk.endsStream;
  }

  outcome(): StreamOutcome {
    const { lengthBytes } = this;
    const tail: Gap[] = this.hasEnded ? [] : [{ startByte: lengthBytes, endByte: null, cause: "tail" }];
    return { lengthBytes, gaps: [...this.gaps, ...tail] };
  }

  private addGap(endByte: number, cause: GapCause): void {
    const { gaps, lengthBytes } = this;
    const last = gaps.at(-1);
    // Idle packets can reveal one hole piece by piece.
    const adjoins = cause === "lost" && last?.endByte === lengthBytes && last.cause !== "restart";
    if (last !== undefined && (adjoins || gaps.length === MAX_GAPS))
      gaps[gaps.length - 1] = { startByte: last.startByte, endByte, cause: adjoins ? last.cause : "several" };
    else gaps.push({ startByte: lengthBytes, endByte, cause });
  }
}
