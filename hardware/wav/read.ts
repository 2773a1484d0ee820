// A WAV file's header. Lengths are often wrong, after a crash or past 4 GiB, so the file's size has the last word.
import { InputError } from "../../src/common/errors.js";
import { MAX_CHANNELS } from "../codec.js";
import { type Datatype, datatypeOf } from "../datatypes.js";
import { infoInName } from "../file-names.js";
import { type ByteRange, type Dataset, statedRate } from "../file-source.js";
import type { OpenFile } from "../files.js";
import { Metadata } from "../sigmf/read.js";
import { readMetadataText } from "../sigmf/text.js";
import { CHUNK_HEAD_BYTES, EXTENSIBLE, FLOAT, METADATA_CHUNK, PCM, SIZE_RANGE } from "./write.js";

const FILE_HEAD_BYTES = 12;
const MAX_CHUNKS = 1000;
const DATATYPE_NAMES: Readonly<Record<number, Readonly<Record<number, string>>>> = {
  [PCM]: { 1: "cu8", 2: "ci16_le", 3: "ci24_le", 4: "ci32_le" },
  [FLOAT]: { 4: "cf32_le", 8: "cf64_le" },
};

/** Its range is that of the content, as its own length states it. */
interface Chunk extends ByteRange {
  readonly id: string;
}

interface Format {
  readonly datatype: Datatype;
  readonly channels: number;
  readonly sampleRateHz: number;
}

export function isWav(file: OpenFile): boolean {
  return /^(RIFF|RF64|BW64)....WAVE$/s.test(file.bytesAt(0, FILE_HEAD_BYTES).toString("latin1"));
}

function chunkAt(file: OpenFile, position: number): Chunk | undefined {
  const head = file.bytesAt(position, CHUNK_HEAD_BYTES);
  const id = head.toString("latin1", 0, 4);
  if (head.length < CHUNK_HEAD_BYTES || !/^[ -~]{4}$/.test(id)) return undefined;
  const start = position + CHUNK_HEAD_BYTES;
  return { id, start, end: start + head.readUInt32LE(4) };
}

/** Chunks start at even positions. */
function after({ end }: Pick<ByteRange, "end">): number {
  return end + (end % 2);
}

function chunksUpToData(file: OpenFile): Map<string, Chunk> {
  const chunks = new Map<string, Chunk>();
  for (let count = 0, position = FILE_HEAD_BYTES; !chunks.has("data"); count++) {
    if (count === MAX_CHUNKS) throw new InputError(`${file.label}: a WAV file may have ${MAX_CHUNKS} chunks`);
    const chunk = chunkAt(file, position);
    if (chunk === undefined)
      throw new InputError(`${file.label} has no data chunk: it is cut short or damaged`);
    chunks.set(chunk.id, chunk);
    position = after(chunk);
  }
  return chunks;
}

function contentOf(file: OpenFile, { start, end }: Chunk, maxBytes: number): Buffer {
  return file.bytesAt(start, Math.min(end - start, maxBytes));
}

function formatOf(file: OpenFile, chunk: Chunk | undefined): Format {
  const refusal = (cause: string): InputError => new InputError(`${file.label}: ${cause}`);
  const fields = chunk && contentOf(file, chunk, 40);
  if (fields === undefined || fields.length < 16) throw refusal("it has no format chunk before its samples");
  const isExtensible = fields.readUInt16LE(0) === EXTENSIBLE && fields.length >= 26;
  const tag = fields.readUInt16LE(isExtensible ? 24 : 0);
  const rails = fields.readUInt16LE(2);
  const bits = fields.readUInt16LE(14);
  if (rails === 1) throw refusal("its samples are real-valued (mono), and chipweave needs I and Q as stereo");
  if (rails === 0 || rails % 2 === 1 || rails > 2 * MAX_CHANNELS)
    throw refusal(`it has ${rails} channels, and needs I and Q in pairs, up to ${2 * MAX_CHANNELS}`);
  // Fewer bits than a value's room lie at its top, so the room alone sets the scale.
  const roomBytes = fields.readUInt16LE(12) / rails;
  const valueBytes = Number.isInteger(roomBytes) && 8 * roomBytes >= bits ? roomBytes : Math.ceil(bits / 8);
  const name = DATATYPE_NAMES[tag]?.[valueBytes];
  if (name === undefined)
    throw refusal(`it has format ${tag} with ${bits} bits; valid: PCM of 8 to 32 bits, float of 32 or 64`);
  return { datatype: datatypeOf(name), channels: rails / 2, sampleRateHz: fields.readUInt32LE(4) };
}

/** Whether samples can end here: nothing follows, or whole chunks do. */
function isEndOfSamples(file: OpenFile, end: number, fileBytes: number): boolean {
  let last: Pick<ByteRange, "end"> | undefined = { end };
  for (let count = 0; last !== undefined && count < MAX_CHUNKS; count++) {
    if (after(last) >= fileBytes) return last.end <= fileBytes;
    last = chunkAt(file, after(last));
  }
  return false;
}

function samplesOf(
  file: OpenFile,
  chunks: Map<string, Chunk>,
  fileBytes: number,
  warnings: string[],
): ByteRange {
  const { start, end: end32 } = chunks.get("data") as Chunk;
  const ds64 = chunks.get("ds64");
  const sizes = ds64 && contentOf(file, ds64, 16);
  const isWide = sizes?.length === 16 && end32 - start === SIZE_RANGE - 1;
  const stated = isWide ? start + Number(sizes.readBigUInt64LE(8)) : end32;
  if (isEndOfSamples(file, stated, fileBytes)) return { start, end: stated };
  const unwrapped = stated + Math.max(0, Math.floor((fileBytes - stated) / SIZE_RANGE)) * SIZE_RANGE;
  const end = isEndOfSamples(file, unwrapped, fileBytes) ? unwrapped : fileBytes;
  warnings.push(
    `${file.label}: its header states ${stated - start} bytes of samples, but it holds ${end - start}; all are read`,
  );
  return { start, end };
}

export function readWav(file: OpenFile, fileBytes: number): Dataset {
  const path = file.label;
  if (!isWav(file)) throw new InputError(`${path} is not a WAV file: it does not start as RIFF or RF64 does`);
  const chunks = chunksUpToData(file);
  const { datatype, channels, sampleRateHz } = formatOf(file, chunks.get("fmt "));
  const ours = chunks.get(METADATA_CHUNK);
  const metadata = ours && new Metadata(readMetadataText(file, ours, path), path);
  const warnings = [...(metadata?.warnings ?? [])];
  const ranges = [samplesOf(file, chunks, fileBytes, warnings)];
  const info = {
    channels,
    ...statedRate(sampleRateHz),
    frequencyHz: metadata?.info.frequencyHz ?? infoInName(path).frequencyHz,
    setup: metadata?.info.setup,
  };
  return { path, datatype, ranges, info, warnings };
}
