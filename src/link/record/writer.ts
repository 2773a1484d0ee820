import { DATATYPE_OF_FORMAT } from "../../../hardware/datatypes.js";
import { DatagramQueue } from "../datagrams/queue.js";
import { NOT_YET, type PolledFile, pauseBetweenPolls } from "../payload/polled-file.js";
import {
  CAPTURE,
  CLIPPED_VALUES,
  FRAME,
  GAP_CAUSES,
  type GapCause,
  HAS_ENDED,
  MARK_FIELDS,
  type RecordPlan,
  SAMPLES_RECEIVED,
} from "./buffer.js";
import { Ledger } from "./ledger.js";

/** In signal time: how long after a failed write the next one is tried. */
const RETRY_SECONDS = 1;
/** How long a run that has ended waits for a pipe that takes nothing. */
const LAST_WAIT_MS = 5000;

export type DataFile = Pick<PolledFile, "write" | "truncate" | "close">;

export interface RecordingTotals {
  readonly path: string;
  readonly samples: number;
  /** Received, but not written. */
  readonly samplesLost: number;
  readonly gaps: number;
  readonly annotations: number;
  readonly clippedValues: number;
  /** Why the first write that failed did so. */
  readonly failure: string | null;
}

/** The disk's end of a recording: it empties the buffer into the files, and outlasts their faults. */
export class RecordWriter {
  private readonly plan: RecordPlan;
  private readonly file: DataFile;
  private readonly warn: (message: string) => void;
  private readonly ledger: Ledger;
  private readonly queue: DatagramQueue;
  private readonly entry: Uint8Array;
  private readonly mark: Float64Array;
  private readonly sampleBytes: number;
  private readonly sampleRateHz: number;
  /** Where the next sample from the buffer lies in the received stream. */
  private position = 0;
  private samplesLost = 0;
  /** The first sample's time, from which a capture's follows by its position. */
  private originMs = 0;
  /** Set while the next sample starts a capture. */
  private next: { readonly cause: GapCause } | undefined;
  private retryAt = 0;
  private failure: string | null = null;
  private hasWarnedOfSlowness = false;

  constructor(plan: RecordPlan, file: DataFile, warn: (message: string) => void) {
    this.plan = plan;
    this.file = file;
    this.warn = warn;
    this.ledger = new Ledger(plan);
    this.queue = new DatagramQueue(plan.queue);
    this.entry = new Uint8Array(plan.queue.maxBytes);
    this.mark = new Float64Array(this.entry.buffer, 0, MARK_FIELDS);
    this.sampleBytes = 2 * DATATYPE_OF_FORMAT[plan.format].valueBytes * plan.info.channels;
    this.sampleRateHz = plan.info.sampleRateHz ?? 1;
  }

  /** Handles the buffer's oldest entry. Returns false if there is none. */
  step(): boolean {
    const { mark, queue } = this;
    const length = queue.pop(this.entry);
    if (length < 0) return false;
    if (queue.tag === CAPTURE) {
      this.skipTo(mark[0], GAP_CAUSES[mark[1]]);
      this.originMs = mark[2] - (1000 * this.position) / this.sampleRateHz;
    } else if (queue.tag === FRAME) {
      const [startSample, runId, frameNumber, snrDb, packetsOk] = mark;
      this.ledger.addFrame({ startSample, runId, frameNumber, snrDb, packetsOk });
    } else {
      this.writeSamples(length / this.sampleBytes);
    }
    this.attempt(() => this.ledger.annotateUpTo(this.position));
    return true;
  }

  /** A recording whose end is missing gets a last capture without samples, which marks that gap. */
  close(): RecordingTotals {
    const { ledger, plan } = this;
    const received = plan.state[SAMPLES_RECEIVED];
    if (received > this.position) this.skipTo(received, "slow-disk");
    const cause = this.next?.cause;
    if (cause !== undefined) this.attempt(() => ledger.beginCapture(this.position, cause));
    this.attempt(() => ledger.annotateUpTo(Number.POSITIVE_INFINITY));
    this.attempt(() => this.file.truncate(ledger.samples * this.sampleBytes));
    this.attempt(() => this.file.close());
    ledger.close();
    const { samples, gaps, annotations } = ledger;
    const { samplesLost, failure } = this;
    const clippedValues = plan.state[CLIPPED_VALUES];
    return { path: plan.metaPath, samples, samplesLost, gaps, annotations, clippedValues, failure };
  }

  private skipTo(position: number, cause: GapCause): void {
    this.samplesLost += Math.max(0, position - this.position);
    this.position = position;
    this.next = { cause: this.next?.cause ?? cause };
    if (cause !== "slow-disk" || this.hasWarnedOfSlowness) return;
    this.hasWarnedOfSlowness = true;
    this.warn(`the disk fell behind, and ${this.plan.metaPath} has a gap; --record-format cs16 needs less`);
  }

  private writeSamples(count: number): void {
    const { ledger, position } = this;
    const before = ledger.samples;
    if (position >= this.retryAt && !this.attempt(() => this.append(count))) {
      // Marked at once, in case the run is killed before the disk recovers.
      this.attempt(() => ledger.beginCapture(position + count, "write-failed"));
    }
    const lost = count - (ledger.samples - before);
    if (lost > 0) this.next = { cause: "write-failed" };
    this.samplesLost += lost;
    this.position += count;
  }

  private append(count: number): void {
    const { ledger, position, sampleBytes } = this;
    const timeMs = this.originMs + (1000 * position) / this.sampleRateHz;
    if (this.next) ledger.beginCapture(position, this.next.cause, timeMs);
    this.next = undefined;
    const startByte = ledger.samples * sampleBytes;
    const endBytes = count * sampleBytes;
    let doneBytes = 0;
    try {
      while (doneBytes < endBytes) doneBytes += this.writeSome(doneBytes, endBytes, startByte + doneBytes);
    } finally {
      ledger.addSamples(Math.floor(doneBytes / sampleBytes));
    }
  }

  private writeSome(start: number, end: number, filePosition: number): number {
    for (let giveUpMs = Number.POSITIVE_INFINITY; performance.now() < giveUpMs; pauseBetweenPolls()) {
      const written = this.file.write(this.entry, start, end, filePosition);
      if (written !== NOT_YET) return written;
      if (this.plan.state[HAS_ENDED]) giveUpMs = Math.min(giveUpMs, performance.now() + LAST_WAIT_MS);
    }
    this.retryAt = Number.POSITIVE_INFINITY;
    throw new Error(`cannot write ${this.plan.dataPath}: it takes nothing`);
  }

  /** Returns whether it worked. A failure holds back samples for a while, and is reported once. */
  private attempt(operation: () => void): boolean {
    try {
      operation();
      return true;
    } catch (error) {
      this.retryAt = Math.max(this.retryAt, this.position + RETRY_SECONDS * this.sampleRateHz);
      const { message } = error as Error;
      if (this.failure === null) this.warn(`${message}; reception goes on, and the recording has a gap`);
      this.failure ??= message;
      return false;
    }
  }
}
