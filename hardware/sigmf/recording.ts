import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "../../src/common/errors.js";
import type { Arena } from "../../src/dsp/arena.js";
import { DATATYPE_OF_FORMAT } from "../datatypes.js";
import type { Endpoint, OpenOptions } from "../endpoint.js";
import { FileSink } from "../file-sink.js";
import { type Dataset, FileSource } from "../file-source.js";
import { attempt, checkReadable, checkWritable, inAnyCase, inspectFile, statOf } from "../files.js";
import type { SampleFormat, SampleSink, SampleSource, StreamInfo } from "../stream.js";
import { Metadata } from "./read.js";
import { readMetadataText } from "./text.js";
import { metadataText } from "./write.js";

export const SIGMF_SUFFIX = /\.sigmf-(meta|data)$/i;

interface RecordingPaths {
  readonly meta: string;
  readonly data: string;
}

/** The two files of the recording that `name` is one of, or is the stem of. A source's may differ in case. */
export function recordingPaths(name: string, role: "source" | "target" = "target"): RecordingPaths {
  const suffix = SIGMF_SUFFIX.exec(name)?.[0] ?? "";
  const stem = name.slice(0, name.length - suffix.length);
  const pathOf = (usual: string): string => {
    if (suffix.toLowerCase() === usual) return name;
    const path = stem + (suffix.startsWith(".SIGMF") ? usual.toUpperCase() : usual);
    return role === "source" ? inAnyCase(path) : path;
  };
  return { meta: pathOf(".sigmf-meta"), data: pathOf(".sigmf-data") };
}

function readMetadata({ meta, data }: RecordingPaths): Metadata {
  if (!statOf(meta) && statOf(data))
    throw new InputError(`${meta} is missing: give --format to read ${data} as raw samples`);
  return inspectFile(
    meta,
    (file, end) => new Metadata(readMetadataText(file, { start: 0, end }, meta), meta),
  );
}

function dataPathOf({ meta, data }: RecordingPaths, { datasetName }: Metadata): string {
  return datasetName === undefined ? data : inAnyCase(join(dirname(meta), datasetName));
}

/** A SigMF recording: a metadata file beside a data file. */
export class SigmfEndpoint implements Endpoint {
  private readonly name: string;
  private readonly format: SampleFormat;

  constructor(name: string, { format = "cf32" }: OpenOptions) {
    this.name = name;
    this.format = format;
  }

  files(role: "source" | "target"): string[] {
    const paths = recordingPaths(this.name, role);
    const hasMetadata = role === "source" && statOf(paths.meta)?.isFile();
    return [paths.meta, hasMetadata ? dataPathOf(paths, readMetadata(paths)) : paths.data];
  }

  describe(): StreamInfo {
    return this.readDataset().info;
  }

  openSource(arena: Arena): SampleSource {
    return new FileSource(arena, this.readDataset());
  }

  checkTarget(info: StreamInfo): void {
    metadataText(DATATYPE_OF_FORMAT[this.format], info);
    for (const path of this.files("target")) checkWritable(path);
  }

  /** Old samples go before the new metadata comes, so that it never describes them. */
  openSink(arena: Arena, info: StreamInfo): SampleSink {
    const text = metadataText(DATATYPE_OF_FORMAT[this.format], info);
    const { meta, data } = recordingPaths(this.name);
    const sink = new FileSink(arena, data, this.format, info.channels);
    try {
      attempt(`write ${meta}`, () => writeFileSync(meta, text));
    } catch (error) {
      sink.close();
      throw error;
    }
    return sink;
  }

  private readDataset(): Dataset {
    const paths = recordingPaths(this.name, "source");
    const metadata = readMetadata(paths);
    const path = dataPathOf(paths, metadata);
    if (!statOf(path)) throw metadata.lackOfData(path);
    const ranges = metadata.rangesIn(checkReadable(path).size);
    return { path, ranges, datatype: metadata.datatype, info: metadata.info, warnings: metadata.warnings };
  }
}
