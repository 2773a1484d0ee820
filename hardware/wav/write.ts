import { InputError } from "../../src/common/errors.js";
import { roundUp } from "../../src/common/units.js";
import type { Datatype } from "../datatypes.js";
import { metadataText } from "../sigmf/write.js";
import type { StreamInfo } from "../stream.js";

export const CHUNK_HEAD_BYTES = 8;
export const SIZE_RANGE = 2 ** 32;
export const PCM = 1;
export const FLOAT = 3;
export const EXTENSIBLE = 0xfffe;
/** Our own chunk. It holds SigMF metadata, for the frequency and the setup. */
export const METADATA_CHUNK = "sgmf";
/** In place of a length: see the ds64 chunk, or the file's size. */
const NO_SIZE = SIZE_RANGE - 1;
/** An extensible format's GUID, after its tag. */
const GUID_TAIL = Buffer.from("000000001000800000aa00389b71", "hex");

/** Little-endian whole numbers, each given as its width in bytes and its value. */
function numbers(...fields: readonly (readonly [number, number])[]): Buffer {
  return Buffer.concat(
    fields.map(([width, value]) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64LE(BigInt(value));
      return bytes.subarray(0, width);
    }),
  );
}

function chunk(id: string, content: Buffer, size = content.length): Buffer {
  return Buffer.concat([Buffer.from(id), numbers([4, size]), content]);
}

function formatChunk({ kind, valueBytes }: Datatype, { channels, sampleRateHz = 0 }: StreamInfo): Buffer {
  const sampleBytes = 2 * valueBytes * channels;
  if (kind === "signed" && valueBytes === 1)
    throw new InputError("a WAV file's 8-bit samples are unsigned: use --format cu8, cs16 or cf32");
  if (!Number.isInteger(sampleRateHz) || sampleRateHz < 1 || sampleRateHz * sampleBytes >= SIZE_RANGE)
    throw new InputError(
      `a WAV file holds whole sample rates up to ${Math.floor(NO_SIZE / sampleBytes)} Hz in this format, ` +
        `not ${sampleRateHz} Hz: use SigMF`,
    );
  const tag = kind === "float" ? FLOAT : PCM;
  const bits = 8 * valueBytes;
  const common = numbers(
    [2, channels > 1 ? EXTENSIBLE : tag],
    [2, 2 * channels],
    [4, sampleRateHz],
    [4, sampleRateHz * sampleBytes],
    [2, sampleBytes],
    [2, bits],
  );
  const extension = channels > 1 ? [numbers([2, 22], [2, bits], [4, 0], [2, tag]), GUID_TAIL] : [];
  if (channels === 1 && tag === FLOAT) extension.push(numbers([2, 0]));
  return chunk("fmt ", Buffer.concat([common, ...extension]));
}

/**
 * All that comes before the samples. It is equally long for any `dataBytes`, which is left out while
 * unknown: a JUNK chunk keeps the place of the ds64 chunk that makes a long file RF64.
 */
export function wavHeader(datatype: Datatype, info: StreamInfo, isRf64: boolean, dataBytes?: number): Buffer {
  const samples = (dataBytes ?? 0) / (2 * datatype.valueBytes * info.channels);
  const text = Buffer.from(metadataText(datatype, info));
  const middle = Buffer.concat([
    formatChunk(datatype, info),
    chunk("fact", numbers([4, Math.min(samples, NO_SIZE)])),
    chunk(METADATA_CHUNK, Buffer.concat([text, Buffer.alloc(roundUp(text.length, 2) - text.length, " ")])),
  ]);
  const sizesBytes = 28;
  const riffBytes = "WAVE".length + 2 * CHUNK_HEAD_BYTES + sizesBytes + middle.length + (dataBytes ?? 0);
  const isWide = isRf64 || riffBytes >= NO_SIZE;
  const narrow = (size: number): number => (isWide || dataBytes === undefined ? NO_SIZE : size);
  return Buffer.concat([
    chunk(isWide ? "RF64" : "RIFF", Buffer.from("WAVE"), narrow(riffBytes)),
    isWide
      ? chunk("ds64", numbers([8, riffBytes], [8, dataBytes ?? 0], [8, samples], [4, 0]))
      : chunk("JUNK", Buffer.alloc(sizesBytes)),
    middle,
    chunk("data", Buffer.alloc(0), narrow(dataBytes ?? 0)),
  ]);
}
