// Public recordings often break the standard. What still has one meaning is read, with a warning;
// what would have to be guessed is refused.
import { InputError } from "../../src/common/errors.js";
import { parseQuantity } from "../../src/common/quantity.js";
import { quote } from "../../src/common/settings.js";
import { oneLine } from "../../src/common/text.js";
import { MAX_CHANNELS } from "../codec.js";
import { DATATYPES, type Datatype } from "../datatypes.js";
import { type ByteRange, statedRate } from "../file-source.js";
import type { StreamInfo } from "../stream.js";
import { EXTENSION, type Fields, FORMAT_VERSION } from "./write.js";

const MAX_WARNINGS = 16;

function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function shown(value: unknown): string {
  return value === undefined ? "missing" : quote(value);
}

/** The content of a .sigmf-meta file, wherever it was kept. */
export class Metadata {
  readonly warnings: string[] = [];
  readonly datatype: Datatype;
  readonly info: StreamInfo;
  /** The data file's name, if it is not the usual one. It lies beside the metadata. */
  readonly datasetName: string | undefined;
  private readonly label: string;
  private readonly global: Fields;
  private readonly captures: readonly { readonly sampleStart: number; readonly fields: Fields }[];

  constructor(text: string, label: string) {
    this.label = label;
    const document = this.tidied(this.parse(text));
    if (!isFields(document.global)) throw this.refusal('it is not SigMF metadata: it has no "global" object');
    this.global = this.tidied(document.global);
    this.checkVersions();
    this.datatype = this.readDatatype();
    this.captures = this.readCaptures(document.captures);
    this.datasetName = this.readDatasetName();
    this.warnOfGaps();
    const channels = this.count(this.global, "core:num_channels", 1);
    if (channels < 1 || channels > MAX_CHANNELS)
      throw this.refusal(`core:num_channels must be from 1 to ${MAX_CHANNELS}, got ${channels}`);
    this.info = {
      channels,
      ...statedRate(this.readSampleRate()),
      frequencyHz: this.readFrequency(),
      firstSample: this.readFirstSample(),
      setup: this.global[`${EXTENSION}:setup`],
    };
  }

  /** The parts of the data file that hold samples; undefined if all of it does. */
  rangesIn(fileBytes: number): ByteRange[] | undefined {
    const sampleBytes = 2 * this.datatype.valueBytes * this.info.channels;
    const offset = this.count(this.global, "core:offset", 0);
    const end = fileBytes - this.count(this.global, "core:trailing_bytes", 0);
    // Indices should include core:offset, but some writers count from the file's start.
    const firstSample = this.captures.every(({ sampleStart }) => sampleStart >= offset) ? offset : 0;
    const ranges: ByteRange[] = [];
    let start = 0;
    let skipped = 0;
    for (const { sampleStart, fields } of this.captures) {
      const headerBytes = this.count(fields, "core:header_bytes", 0);
      if (headerBytes === 0) continue;
      const header = (sampleStart - firstSample) * sampleBytes + skipped;
      ranges.push({ start, end: Math.min(header, end) });
      start = header + headerBytes;
      skipped += headerBytes;
    }
    if (start > end) this.warn("the data file is shorter than its headers and trailer imply");
    return skipped === 0 && end === fileBytes ? undefined : [...ranges, { start, end }];
  }

  lackOfData(dataPath: string): InputError {
    const isMetadataOnly = this.global["core:metadata_only"] === true;
    const cause = isMetadataOnly ? "it is marked as metadata only" : `${dataPath} is missing`;
    return new InputError(`${this.label} has no data file: ${cause}`);
  }

  private refusal(cause: string): InputError {
    return new InputError(`${this.label}: ${cause}`);
  }

  private warn(cause: string): void {
    if (this.warnings.length < MAX_WARNINGS) this.warnings.push(`${this.label}: ${cause}`);
  }

  private parse(text: string): unknown {
    try {
      return JSON.parse(text);
    } catch (error) {
      throw this.refusal(`it is not valid JSON (${oneLine((error as Error).message)})`);
    }
  }

  /** An object with its keys in lower case, as the standard has them. Anything else has no keys. */
  private tidied(value: unknown): Fields {
    const fields = new Map<string, unknown>();
    for (const [written, field] of isFields(value) ? Object.entries(value) : []) {
      const key = written.trim().toLowerCase();
      if (fields.has(key) && key.startsWith("core:") && fields.get(key) !== field)
        throw this.refusal(`${shown(key)} is given twice, in different spellings`);
      fields.set(key, field);
    }
    return Object.fromEntries(fields);
  }

  private number(fields: Fields, key: string): number | undefined {
    const value = fields[key] ?? undefined;
    if (value === undefined || Number.isFinite(value)) return value as number | undefined;
    const fault = `${key} is ${shown(value)}, not a number`;
    if (typeof value !== "string" || !/\d/.test(value)) return void this.warn(`${fault}; it is ignored`);
    try {
      const number = parseQuantity(value);
      this.warn(`${fault}; it is read as one, ${number}`);
      return number;
    } catch (error) {
      throw this.refusal(`${key}: ${oneLine((error as Error).message, 200)}`);
    }
  }

  /** A count decides where samples lie, so a wrong one cannot be ignored. */
  private count(fields: Fields, key: string, fallback: number): number {
    if ((fields[key] ?? undefined) === undefined) return fallback;
    const value = this.number(fields, key);
    if (value !== undefined && Number.isSafeInteger(value) && value >= 0) return value;
    throw this.refusal(`${key} must be a whole number, got ${shown(fields[key])}`);
  }

  private checkVersions(): void {
    const ours = this.count(this.global, `${EXTENSION}:format_version`, FORMAT_VERSION);
    if (ours > FORMAT_VERSION)
      throw this.refusal(
        `it has chipweave's recording format ${ours}, and this release reads up to ${FORMAT_VERSION}: update chipweave`,
      );
    const version = this.global["core:version"];
    if (!/^v?[01]\./.test(typeof version === "string" ? version.trim() : ""))
      this.warn(`core:version is ${shown(version)}; it is read as SigMF 1`);
    const extensions = this.global["core:extensions"];
    for (const { name, optional } of Array.isArray(extensions) ? extensions.filter(isFields) : [])
      if (optional === false && name !== EXTENSION)
        this.warn(`it requires the extension ${shown(name)}, which chipweave does not know and ignores`);
  }

  private readDatatype(): Datatype {
    const stated = this.global["core:datatype"];
    const name = typeof stated === "string" ? stated.trim().toLowerCase() : "";
    if (/^r[fiu]\d/.test(name))
      throw this.refusal(
        `its samples are real-valued (${shown(stated)}), and chipweave needs complex ones (I and Q)`,
      );
    const spellings = [name, `${name}_le`, name.replace(/(?<=8)_[lb]e$/, "")];
    const datatype = DATATYPES.find((candidate) => spellings.includes(candidate.name));
    if (datatype === undefined)
      throw this.refusal(
        `core:datatype is ${shown(stated)}; valid: ${DATATYPES.map((d) => d.name).join(", ")}`,
      );
    if (datatype.name !== stated)
      this.warn(`core:datatype is ${shown(stated)}; it is read as ${datatype.name}`);
    return datatype;
  }

  private readCaptures(list: unknown): Metadata["captures"] {
    if (!Array.isArray(list)) {
      this.warn('it has no "captures" list');
      return [];
    }
    return list
      .filter(isFields)
      .map((fields) => this.tidied(fields))
      .map((fields) => ({ sampleStart: this.count(fields, "core:sample_start", 0), fields }))
      .sort((a, b) => a.sampleStart - b.sampleStart);
  }

  private warnOfGaps(): void {
    let missingBefore: number | undefined;
    let gaps = 0;
    for (const { sampleStart, fields } of this.captures) {
      const index = fields["core:global_index"];
      const missing = typeof index === "number" ? index - sampleStart : missingBefore;
      if (`${EXTENSION}:gap` in fields || (missingBefore !== undefined && missing !== missingBefore)) gaps++;
      missingBefore = missing;
    }
    if (gaps > 0) this.warn(`it has ${gaps} gap(s); its captures are read as one stream`);
  }

  private readDatasetName(): string | undefined {
    const name = this.global["core:dataset"] ?? undefined;
    if (name === undefined || (typeof name === "string" && /^[^/\\\p{Cc}]+$/u.test(name))) return name;
    throw this.refusal(`core:dataset must name a file in the same folder, got ${shown(name)}`);
  }

  private readSampleRate(): number | undefined {
    const rateHz = this.number(this.global, "core:sample_rate");
    if (rateHz === undefined || rateHz > 0) return rateHz;
    this.warn(`core:sample_rate is ${rateHz}; it is ignored`);
    return undefined;
  }

  private readFirstSample(): number | undefined {
    const index = this.captures.at(0)?.fields["core:global_index"];
    return typeof index === "number" && Number.isSafeInteger(index) && index > 0 ? index : undefined;
  }

  private readFrequency(): number | undefined {
    const stated = this.captures.map(({ fields }) => this.number(fields, "core:frequency"));
    const frequencies = new Set(stated.filter((hz) => hz !== undefined));
    if (frequencies.size > 1)
      this.warn(
        `its captures lie at ${frequencies.size} frequencies; they are read as one stream, at the first`,
      );
    return [...frequencies][0];
  }
}
