import type { Arena } from "../../src/dsp/arena.js";
import { DATATYPE_OF_FORMAT } from "../datatypes.js";
import type { Endpoint, OpenOptions } from "../endpoint.js";
import { FileSink } from "../file-sink.js";
import { FileSource } from "../file-source.js";
import { checkWritable, inspectFile } from "../files.js";
import type { SampleFormat, SampleSink, SampleSource, StreamInfo } from "../stream.js";
import { readWav } from "./read.js";
import { wavHeader } from "./write.js";

export const WAV_NAME = /\.(wav|rf64)$/i;

/** A WAV or RF64 file, with I on the left and Q on the right of each pair of channels. */
export class WavEndpoint implements Endpoint {
  private readonly path: string;
  private readonly format: SampleFormat;

  constructor(path: string, { format = "cf32" }: OpenOptions) {
    this.path = path;
    this.format = format;
  }

  files(): string[] {
    return [this.path];
  }

  describe(): StreamInfo {
    return inspectFile(this.path, readWav).info;
  }

  openSource(arena: Arena): SampleSource {
    return new FileSource(arena, inspectFile(this.path, readWav));
  }

  checkTarget(info: StreamInfo): void {
    this.headerOf(info);
    checkWritable(this.path);
  }

  openSink(arena: Arena, info: StreamInfo): SampleSink {
    return new FileSink(arena, this.path, this.format, info.channels, (bytes) => this.headerOf(info, bytes));
  }

  private headerOf(info: StreamInfo, dataBytes?: number): Uint8Array {
    return wavHeader(DATATYPE_OF_FORMAT[this.format], info, /\.rf64$/i.test(this.path), dataBytes);
  }
}
