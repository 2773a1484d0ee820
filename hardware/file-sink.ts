import type { Arena, Iq } from "../src/dsp/arena.js";
import { SampleCodec } from "./codec.js";
import { DATATYPE_OF_FORMAT } from "./datatypes.js";
import { OpenFile } from "./files.js";
import type { SampleFormat, SampleSink } from "./stream.js";

/** Interleaved samples into a file, a pipe or a device. It holds nothing back between calls. */
export class FileSink implements SampleSink {
  clippedValues = 0;
  private readonly codec: SampleCodec;
  private readonly file: OpenFile;
  private closed = false;

  constructor(arena: Arena, path: string, format: SampleFormat, channelCount: number) {
    this.codec = new SampleCodec(arena, DATATYPE_OF_FORMAT[format], channelCount);
    this.file = new OpenFile(path, "write");
  }

  write(channels: readonly Iq[], count: number): void {
    const { codec } = this;
    if (this.closed) throw new Error(`${this.file.label} has been closed`);
    codec.checkRoom(channels, count);
    for (let start = 0; start < count; start += codec.blockSamples) {
      const part = Math.min(codec.blockSamples, count - start);
      this.clippedValues += codec.encode(channels, start, part);
      this.file.writeAll(codec.bytes, part * codec.sampleBytes);
    }
  }

  close(): void {
    this.closed = true;
    this.file.close();
  }
}
