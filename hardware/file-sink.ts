import type { Arena, Iq } from "../src/dsp/arena.js";
import { SampleCodec } from "./codec.js";
import { DATATYPE_OF_FORMAT } from "./datatypes.js";
import { OpenFile } from "./files.js";
import type { SampleFormat, SampleSink } from "./stream.js";

/** What precedes the samples, for so many bytes of them, or for a number not yet known. Its length is fixed. */
export type HeaderMaker = (dataBytes?: number) => Uint8Array;

/** Interleaved samples into a file, a pipe or a device. It holds nothing back between calls. */
export class FileSink implements SampleSink {
  clippedValues = 0;
  private readonly codec: SampleCodec;
  private readonly file: OpenFile;
  private readonly headerOf: HeaderMaker | undefined;
  private dataBytes = 0;
  private closed = false;

  constructor(
    arena: Arena,
    path: string,
    format: SampleFormat,
    channelCount: number,
    headerOf?: HeaderMaker,
  ) {
    this.codec = new SampleCodec(arena, DATATYPE_OF_FORMAT[format], channelCount);
    this.file = new OpenFile(path, "write");
    this.headerOf = headerOf;
    const header = headerOf?.();
    if (header) this.file.writeAll(header, header.length);
  }

  write(channels: readonly Iq[], count: number): void {
    const { codec } = this;
    if (this.closed) throw new Error(`${this.file.label} has been closed`);
    codec.checkRoom(channels, count);
    for (let start = 0; start < count; start += codec.blockSamples) {
      const part = Math.min(codec.blockSamples, count - start);
      this.clippedValues += codec.encode(channels, start, part);
      this.file.writeAll(codec.bytes, part * codec.sampleBytes);
      this.dataBytes += part * codec.sampleBytes;
    }
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    if (this.headerOf) this.file.rewriteStart(this.headerOf(this.dataBytes));
    this.file.close();
  }
}
