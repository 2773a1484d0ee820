import type { Arena, Iq } from "../src/dsp/arena.js";
import { SampleCodec } from "./codec.js";
import type { Datatype } from "./datatypes.js";
import { OpenFile } from "./files.js";
import type { SampleSource, StreamInfo } from "./stream.js";

/** Bytes [start, end) of a file. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

/** Where a container keeps its samples: all that `FileSource` needs to know of it. */
export interface Dataset {
  readonly path: string;
  readonly datatype: Datatype;
  /** The parts that hold samples, in order. Without them all is read front to back, as a pipe must be. */
  readonly ranges?: readonly ByteRange[];
  readonly info: StreamInfo;
  readonly warnings: readonly string[];
}

/** The sample rate that a container gives, where 0 is none. */
export function statedRate(sampleRateHz: number | undefined): { sampleRateHz?: number; lacksRate?: true } {
  return sampleRateHz ? { sampleRateHz } : { lacksRate: true };
}

/** Interleaved samples from a file, a pipe or a device. It hands over what has come, and waits only for none. */
export class FileSource implements SampleSource {
  readonly info: StreamInfo;
  readonly warnings: string[];
  private readonly codec: SampleCodec;
  private readonly file: OpenFile;
  private readonly ranges: readonly ByteRange[] | undefined;
  private rangeIndex = 0;
  private bytesIntoRange = 0;
  /** The start of a sample whose rest has not come yet. */
  private readonly partial: Uint8Array;
  private partialBytes = 0;
  private ended = false;

  constructor(arena: Arena, { path, datatype, ranges, info, warnings }: Dataset) {
    this.info = info;
    this.warnings = [...warnings];
    this.ranges = ranges;
    this.codec = new SampleCodec(arena, datatype, info.channels);
    this.partial = new Uint8Array(this.codec.sampleBytes);
    this.file = new OpenFile(path, "read");
  }

  read(channels: readonly Iq[], maxCount: number): number {
    if (!(maxCount >= 1)) throw new RangeError(`maxCount must be at least 1, got ${maxCount}`);
    const { codec, partial } = this;
    const { bytes, sampleBytes } = codec;
    const wanted = Math.min(maxCount, codec.blockSamples);
    codec.checkRoom(channels, wanted);
    if (this.ended) return 0;

    let held = this.partialBytes;
    for (let k = 0; k < held; k++) bytes[k] = partial[k];
    while (held < sampleBytes) {
      const got = this.readBytes(held, wanted * sampleBytes - held);
      if (got === 0) {
        this.end(held);
        return 0;
      }
      held += got;
    }
    const count = Math.floor(held / sampleBytes);
    this.partialBytes = held - count * sampleBytes;
    for (let k = 0; k < this.partialBytes; k++) partial[k] = bytes[count * sampleBytes + k];
    codec.decode(channels, 0, count);
    return count;
  }

  close(): void {
    this.ended = true;
    this.file.close();
  }

  private readBytes(start: number, maxCount: number): number {
    const { ranges, file, codec } = this;
    if (ranges === undefined) return file.read(codec.bytes, start, maxCount, null);
    for (; this.rangeIndex < ranges.length; this.rangeIndex++, this.bytesIntoRange = 0) {
      const position = ranges[this.rangeIndex].start + this.bytesIntoRange;
      const left = ranges[this.rangeIndex].end - position;
      if (left <= 0) continue;
      const got = file.read(codec.bytes, start, Math.min(maxCount, left), position);
      this.bytesIntoRange += got;
      return got;
    }
    return 0;
  }

  private end(leftOverBytes: number): void {
    this.ended = true;
    if (leftOverBytes === 0) return;
    this.warnings.push(
      `${this.file.label} ends with ${leftOverBytes} of a sample's ${this.codec.sampleBytes} bytes, ` +
        "which were dropped: it was cut short, or has another format",
    );
  }
}
