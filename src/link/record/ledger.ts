import { DATATYPE_OF_FORMAT } from "../../../hardware/datatypes.js";
import { MetadataJournal } from "../../../hardware/sigmf/journal.js";
import { EXTENSION, globalOf } from "../../../hardware/sigmf/write.js";
import type { GapCause, RecordOptions } from "./buffer.js";

/** A frame is reported soon after its samples, so only the latest captures can hold it. */
const KEPT_CAPTURES = 64;
const MAX_WAITING_FRAMES = 4096;

export interface Frame {
  /** In the received stream. */
  readonly startSample: number;
  readonly runId: number;
  readonly frameNumber: number;
  readonly snrDb: number;
  readonly packetsOk: number;
}

/** Samples [streamStart, streamStart + count) of the received stream lie in the file from `fileStart`. */
interface Capture {
  readonly streamStart: number;
  readonly fileStart: number;
  count: number;
}

/** Keeps a recording's metadata: where each capture and each frame lies in the data file. */
export class Ledger {
  samples = 0;
  gaps = 0;
  annotations = 0;
  private readonly options: RecordOptions;
  private readonly journal: MetadataJournal;
  private readonly captures: Capture[] = [];
  private readonly waiting: Frame[] = [];
  private lastAnnotationStart = 0;
  private lastGapAt: number | undefined;

  constructor(options: RecordOptions) {
    const { metaPath, format, info } = options;
    this.options = options;
    this.journal = new MetadataJournal(metaPath, globalOf(DATATYPE_OF_FORMAT[format], info));
    this.beginCapture(0, undefined);
  }

  beginCapture(streamStart: number, cause: GapCause, timeMs?: number): void {
    const { captures, options, samples } = this;
    const hasTime = options.isLive && timeMs !== undefined;
    this.journal.addCapture({
      "core:sample_start": samples,
      "core:global_index": streamStart,
      "core:frequency": options.info.frequencyHz,
      "core:datetime": hasTime ? new Date(timeMs).toISOString() : undefined,
      [`${EXTENSION}:gap`]: cause,
    });
    if (cause !== undefined && this.lastGapAt !== samples) {
      this.gaps++;
      this.lastGapAt = samples;
    }
    if (captures.at(-1)?.count === 0) captures.pop();
    if (captures.push({ streamStart, fileStart: samples, count: 0 }) > KEPT_CAPTURES) captures.shift();
  }

  addSamples(count: number): void {
    this.samples += count;
    this.captures[this.captures.length - 1].count += count;
  }

  addFrame(frame: Frame): void {
    if (this.waiting.length < MAX_WAITING_FRAMES) this.waiting.push(frame);
  }

  /** Annotates the frames that end before this sample of the received stream. */
  annotateUpTo(streamSample: number): void {
    const { waiting, options } = this;
    while (waiting.length > 0 && waiting[0].startSample + options.frameSamples <= streamSample)
      this.annotate(waiting.shift() as Frame);
  }

  close(): void {
    this.journal.close();
  }

  /** An annotation covers the first recorded part of its frame. A frame that lies in a gap has none. */
  private annotate({ startSample, runId, frameNumber, snrDb, packetsOk }: Frame): void {
    const { frameSamples, bandwidthHz, info } = this.options;
    const endSample = startSample + frameSamples;
    const capture = this.captures.find(
      ({ streamStart, count }) => count > 0 && startSample < streamStart + count && endSample > streamStart,
    );
    if (capture === undefined) return;
    const { streamStart, fileStart, count } = capture;
    const start = Math.max(fileStart + startSample - streamStart, fileStart, this.lastAnnotationStart);
    const end = fileStart + Math.min(endSample - streamStart, count);
    const centreHz = info.frequencyHz ?? 0;
    this.journal.addAnnotation({
      "core:sample_start": start,
      "core:sample_count": Math.max(0, end - start),
      "core:freq_lower_edge": Math.round(centreHz - bandwidthHz / 2),
      "core:freq_upper_edge": Math.round(centreHz + bandwidthHz / 2),
      "core:label": `frame ${frameNumber}`,
      [`${EXTENSION}:run_id`]: runId,
      [`${EXTENSION}:frame`]: frameNumber,
      [`${EXTENSION}:snr_db`]: Number.isFinite(snrDb) ? Number(snrDb.toFixed(2)) : undefined,
      [`${EXTENSION}:packets_ok`]: packetsOk,
    });
    this.lastAnnotationStart = start;
    this.annotations++;
  }
}
