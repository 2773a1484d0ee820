import { extname } from "node:path";
import { isatty } from "node:tty";
import { InputError } from "../src/common/errors.js";
import type { Arena } from "../src/dsp/arena.js";
import { DATATYPE_OF_FORMAT } from "./datatypes.js";
import type { Endpoint, OpenOptions } from "./endpoint.js";
import { infoInName } from "./file-names.js";
import { FileSink } from "./file-sink.js";
import { FileSource } from "./file-source.js";
import { checkReadable, checkWritable, inspectFile, STANDARD_STREAM } from "./files.js";
import type { SampleFormat, SampleSink, SampleSource, StreamInfo } from "./stream.js";
import { isWav } from "./wav/read.js";

/** Extensions of raw files, with the format that each one promises, if any. */
const RAW_EXTENSIONS = new Map<string, SampleFormat | undefined>([
  [".cf32", "cf32"],
  [".fc32", "cf32"],
  [".cfile", "cf32"],
  [".cs16", "cs16"],
  [".sc16", "cs16"],
  [".ci16", "cs16"],
  [".cs8", "cs8"],
  [".sc8", "cs8"],
  [".ci8", "cs8"],
  [".cu8", "cu8"],
  [".raw", undefined],
  [".iq", undefined],
  [".bin", undefined],
  [".dat", undefined],
]);

export function hasRawExtension(path: string): boolean {
  return RAW_EXTENSIONS.has(extname(path).toLowerCase());
}

/** Samples and nothing else: a raw file, a FIFO, a device, or standard input or output. */
export class RawEndpoint implements Endpoint {
  private readonly path: string;
  private readonly format: SampleFormat;
  private readonly channels: number;
  /** Set when the extension and --format disagree. */
  private readonly conflict: string | undefined;

  constructor(path: string, { format, channels = 1 }: OpenOptions) {
    const promised = RAW_EXTENSIONS.get(extname(path).toLowerCase());
    this.path = path;
    this.format = format ?? promised ?? "cf32";
    this.channels = channels;
    if (promised !== undefined && promised !== this.format)
      this.conflict = `${path} is named as ${promised}, but --format is ${format}`;
  }

  files(): string[] {
    return this.path === STANDARD_STREAM ? [] : [this.path];
  }

  describe(): StreamInfo {
    const { channels, path } = this;
    if (path === STANDARD_STREAM && isatty(0))
      throw new InputError("standard input is a terminal: pipe samples in, or name a file");
    if (path !== STANDARD_STREAM && checkReadable(path).isFile() && inspectFile(path, isWav))
      throw new InputError(`${path} is a WAV file, and not raw samples: give it the extension .wav`);
    return { channels, ...infoInName(path) };
  }

  openSource(arena: Arena): SampleSource {
    return new FileSource(arena, {
      path: this.path,
      datatype: DATATYPE_OF_FORMAT[this.format],
      info: this.describe(),
      warnings: this.conflict ? [`${this.conflict}; it is read as ${this.format}`] : [],
    });
  }

  checkTarget(): void {
    if (this.conflict) throw new InputError(`${this.conflict}: name it .${this.format} or .raw`);
    if (this.path !== STANDARD_STREAM) checkWritable(this.path);
    else if (isatty(1))
      throw new InputError("standard output is a terminal: pipe the samples on, or name a file");
  }

  openSink(arena: Arena, info: StreamInfo): SampleSink {
    return new FileSink(arena, this.path, this.format, info.channels);
  }
}
