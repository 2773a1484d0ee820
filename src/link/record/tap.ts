import { SampleCodec } from "../../../hardware/codec.js";
import { DATATYPE_OF_FORMAT } from "../../../hardware/datatypes.js";
import type { Arena, Iq } from "../../dsp/arena.js";
import type { FrameReport } from "../../rx/receiver.js";
import { DatagramQueue } from "../datagrams/queue.js";
import { pauseBetweenPolls } from "../payload/polled-file.js";
import type { Block, BlockShape } from "../ring.js";
import { Aligner } from "./aligner.js";
import {
  CAPTURE,
  CLIPPED_VALUES,
  FRAME,
  GAP_CAUSES,
  type GapCause,
  MARK_FIELDS,
  type RecordPlan,
  SAMPLES,
  SAMPLES_RECEIVED,
} from "./buffer.js";

/** Samples stop short of a full buffer, which leaves room for the marks of those that are in it. */
const FULL = 0.9;
/** After a drop the buffer drains this far first, so that a slow disk leaves few gaps. */
const DRAINED = 0.5;
/** How long samples that are not live wait for a disk that takes nothing. */
const PATIENCE_MS = 1000;

/** The receiver's end of a recording. It only copies into the buffer, and drops what does not fit. */
export class RecordTap {
  private readonly plan: RecordPlan;
  private readonly queue: DatagramQueue;
  private readonly codec: SampleCodec;
  private readonly aligner: Aligner | undefined;
  private readonly mark = new Float64Array(MARK_FIELDS);
  private readonly markBytes = new Uint8Array(this.mark.buffer);
  /** Where the next sample handed on lies in the first station's stream. */
  private position = 0;
  private isInCapture = false;
  private gapCause: GapCause;

  constructor(arena: Arena, plan: RecordPlan, shape: BlockShape) {
    this.plan = plan;
    this.queue = new DatagramQueue(plan.queue);
    this.codec = new SampleCodec(arena, DATATYPE_OF_FORMAT[plan.format], plan.info.channels);
    if (shape.antennas.length > 1)
      this.aligner = new Aligner(arena, shape, (channels, start, count) => this.take(channels, start, count));
  }

  write(block: Block): void {
    const { aligner } = this;
    if (aligner?.hasRoomFor(block) === false) this.markGap("clock-drift");
    if (aligner) aligner.write(block);
    else this.take(block.antennas, 0, block.counts[0]);
    this.plan.state[SAMPLES_RECEIVED] += block.counts[0];
  }

  /** The next block does not continue the last one. */
  markGap(cause: GapCause): void {
    this.aligner?.flush();
    this.position = this.plan.state[SAMPLES_RECEIVED];
    if (this.isInCapture) this.gapCause = cause;
    this.isInCapture = false;
  }

  annotate({ startSample, runId, frameNumber, snrDb, packetOk }: Readonly<FrameReport>): void {
    const { mark } = this;
    mark[0] = startSample;
    mark[1] = runId;
    mark[2] = frameNumber;
    mark[3] = snrDb;
    mark[4] = 0;
    for (let slot = 0; slot < packetOk.length; slot++) mark[4] += packetOk[slot];
    this.pushMark(FRAME);
  }

  close(): void {
    this.aligner?.flush();
  }

  private take(channels: readonly Iq[], start: number, count: number): void {
    const { codec } = this;
    for (let done = 0; done < count; done += codec.blockSamples) {
      const part = Math.min(codec.blockSamples, count - done);
      if (this.hasRoom()) {
        if (!this.isInCapture) this.beginCapture();
        this.plan.state[CLIPPED_VALUES] += codec.encode(channels, start + done, part);
        this.queue.push(codec.bytes, part * codec.sampleBytes, SAMPLES);
      } else {
        this.isInCapture = false;
        this.gapCause = "slow-disk";
      }
      this.position += part;
    }
  }

  private hasRoom(): boolean {
    const { queue } = this;
    if (this.gapCause === "slow-disk") return queue.fill < DRAINED;
    if (queue.fill < FULL) return true;
    const endMs = performance.now() + (this.plan.isLive ? 0 : PATIENCE_MS);
    while (queue.fill >= FULL && performance.now() < endMs) pauseBetweenPolls();
    return queue.fill < FULL;
  }

  private beginCapture(): void {
    this.mark.set([this.position, GAP_CAUSES.indexOf(this.gapCause), Date.now()]);
    this.pushMark(CAPTURE);
    this.isInCapture = true;
    this.gapCause = undefined;
  }

  private pushMark(tag: number): void {
    this.queue.push(this.markBytes, this.markBytes.length, tag);
  }
}
