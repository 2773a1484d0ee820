import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "../../src/common/errors.js";
import type { Arena } from "../../src/dsp/arena.js";
import { DATATYPE_OF_FORMAT } from "../datatypes.js";
import type { Endpoint, OpenOptions } from "../endpoint.js";
import { FileSink } from "../file-sink.js";
import { type Dataset, FileSource } from "../file-source.js";
import { attempt, checkReadable, checkWritable, statOf } from "../files.js";
import type { SampleFormat, SampleSink, SampleSource, StreamInfo } from "../stream.js";
import { Metadata } from "./read.js";
import { metadataText } from "./write.js";

export const SIGMF_SUFFIX = /\.sigmf-(meta|data)$/i;

/** The usual two files of the recording that `name` is one of, or is the stem of. */
export function recordingPaths(name: string): { readonly meta: string; readonly data: string } {
  const suffix = SIGMF_SUFFIX.exec(name)?.[0] ?? "";
  const stem = name.slice(0, name.length - suffix.length);
  const pathOf = (usual: string): string => {
    if (suffix.toLowerCase() === usual) return name;
    return stem + (suffix.startsWith(".SIGMF") ? usual.toUpperCase() : usual);
  };
  return { meta: pathOf(".sigmf-meta"), data: pathOf(".sigmf-data") };
}

/** A SigMF recording: a metadata file beside a data file. */
export class SigmfEndpoint implements Endpoint {
  private readonly metaPath: string;
  private readonly dataPath: string;
  private readonly format: SampleFormat;

  constructor(name: string, { format = "cf32" }: OpenOptions) {
    ({ meta: this.metaPath, data: this.dataPath } = recordingPaths(name));
    this.format = format;
  }

  files(role: "source" | "target"): string[] {
    const hasMetadata = role === "source" && statOf(this.metaPath)?.isFile();
    return [this.metaPath, hasMetadata ? this.dataPathOf(this.readMetadata()) : this.dataPath];
  }

  describe(): StreamInfo {
    return this.readDataset().info;
  }

  openSource(arena: Arena): SampleSource {
    return new FileSource(arena, this.readDataset());
  }

  checkTarget(info: StreamInfo): void {
    metadataText(DATATYPE_OF_FORMAT[this.format], info);
    checkWritable(this.metaPath);
    checkWritable(this.dataPath);
  }

  /** Old samples go before the new metadata comes, so that it never describes them. */
  openSink(arena: Arena, info: StreamInfo): SampleSink {
    const text = metadataText(DATATYPE_OF_FORMAT[this.format], info);
    const sink = new FileSink(arena, this.dataPath, this.format, info.channels);
    try {
      attempt(`write ${this.metaPath}`, () => writeFileSync(this.metaPath, text));
    } catch (error) {
      sink.close();
      throw error;
    }
    return sink;
  }

  private readMetadata(): Metadata {
    const { metaPath, dataPath } = this;
    if (!statOf(metaPath) && statOf(dataPath))
      throw new InputError(`${metaPath} is missing: give --format to read ${dataPath} as raw samples`);
    checkReadable(metaPath);
    return new Metadata(
      attempt(`read ${metaPath}`, () => readFileSync(metaPath)),
      metaPath,
    );
  }

  private dataPathOf({ datasetName }: Metadata): string {
    return datasetName === undefined ? this.dataPath : join(dirname(this.metaPath), datasetName);
  }

  private readDataset(): Dataset {
    const metadata = this.readMetadata();
    const path = this.dataPathOf(metadata);
    if (!statOf(path)) {
      const cause = metadata.isMetadataOnly ? "it is marked as metadata only" : `${path} is missing`;
      throw new InputError(`${this.metaPath} has no data file: ${cause}`);
    }
    const ranges = metadata.rangesIn(checkReadable(path).size);
    return { path, ranges, datatype: metadata.datatype, info: metadata.info, warnings: metadata.warnings };
  }
}
