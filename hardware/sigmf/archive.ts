import { posix } from "node:path";
import { InputError } from "../../src/common/errors.js";
import { quote } from "../../src/common/settings.js";
import { oneLine } from "../../src/common/text.js";
import type { Arena } from "../../src/dsp/arena.js";
import type { Endpoint } from "../endpoint.js";
import { type Dataset, FileSource } from "../file-source.js";
import { inspectFile, type OpenFile } from "../files.js";
import type { SampleSource, StreamInfo } from "../stream.js";
import { Metadata } from "./read.js";
import { listTar, type TarEntry } from "./tar.js";
import { readMetadataText } from "./text.js";

/** x.sigmf, or x.sigmf#NAME for one of its recordings. */
export const ARCHIVE_NAME = /^(.*\.sigmf)(?:#(.+))?$/is;
const META_SUFFIX = /\.sigmf-meta$/i;
/** What macOS packs beside each file. */
const APPLE_DOUBLE = /(^|\/)\._/;

function stemOf({ path }: TarEntry): string {
  return path.replace(META_SUFFIX, "");
}

/** A recording inside a SigMF archive, which is a tar. Nothing is unpacked. */
export class ArchiveEndpoint implements Endpoint {
  private readonly path: string;
  private readonly choice: string | undefined;

  constructor(name: string) {
    [, this.path, this.choice] = ARCHIVE_NAME.exec(name) as RegExpExecArray;
  }

  files(): string[] {
    return [this.path];
  }

  describe(): StreamInfo {
    return this.readDataset().info;
  }

  openSource(arena: Arena): SampleSource {
    return new FileSource(arena, this.readDataset());
  }

  checkTarget(): never {
    throw new InputError(`${this.path}: archives are only read; write x.sigmf-meta, and pack it with tar`);
  }

  openSink(): never {
    this.checkTarget();
  }

  private readDataset(): Dataset {
    return inspectFile(this.path, (file, fileBytes) => this.datasetIn(file, fileBytes));
  }

  private datasetIn(file: OpenFile, fileBytes: number): Dataset {
    const { path } = this;
    const { entries, isDamaged } = listTar(file, fileBytes);
    if (entries.length === 0 && isDamaged)
      throw new InputError(`${path} is not a SigMF archive, which is a tar; if it is compressed, unpack it`);
    const meta = this.chosen(entries);
    const label = `${path} (${oneLine(meta.path)})`;
    const metadata = new Metadata(readMetadataText(file, meta, label), label);
    const { datasetName, datatype, info } = metadata;
    const dataPath = datasetName
      ? posix.join(posix.dirname(meta.path), datasetName)
      : `${stemOf(meta)}.sigmf-data`;
    const data =
      entries.findLast((entry) => entry.path === dataPath) ??
      entries.findLast((entry) => entry.path.toLowerCase() === dataPath.toLowerCase());
    if (data === undefined) throw metadata.lackOfData(oneLine(dataPath));
    const dataBytes = data.end - data.start;
    const ranges = (metadata.rangesIn(dataBytes) ?? [{ start: 0, end: dataBytes }]).map(({ start, end }) => ({
      start: data.start + start,
      end: data.start + end,
    }));
    const damage = isDamaged ? [`${path} is cut short or damaged; what is there is read`] : [];
    return { path, ranges, datatype, info, warnings: [...damage, ...metadata.warnings] };
  }

  /** A file that was added to a tar again replaces the earlier one. */
  private chosen(entries: readonly TarEntry[]): TarEntry {
    const { choice, path } = this;
    const metas = entries.filter((entry) => META_SUFFIX.test(entry.path) && !APPLE_DOUBLE.test(entry.path));
    const all = [...new Map(metas.map((entry) => [entry.path, entry])).values()];
    if (all.length === 0) throw new InputError(`${path} holds no recording: it has no .sigmf-meta file`);
    const wanted = choice?.replace(META_SUFFIX, "").toLowerCase();
    const named = (nameOf: (entry: TarEntry) => string): TarEntry[] =>
      all.filter((entry) => wanted === undefined || nameOf(entry).toLowerCase() === wanted);
    const [match] = [named(stemOf), named((entry) => posix.basename(stemOf(entry)))].filter(
      (matches) => matches.length === 1,
    );
    if (match) return match[0];
    const cause = choice === undefined ? `${all.length} recordings` : `no single recording ${quote(choice)}`;
    throw new InputError(
      `${path} holds ${cause}; choose one with ${path}#NAME, of: ${oneLine(all.map(stemOf).join(", "), 300)}`,
    );
  }
}
