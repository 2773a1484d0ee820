// Finds the files in a tar without reading them, so that samples can be streamed from where they lie.
import { posix } from "node:path";
import { Header } from "tar/header";
import { Pax } from "tar/pax";
import { InputError } from "../../src/common/errors.js";
import { roundUp } from "../../src/common/units.js";
import type { ByteRange } from "../file-source.js";
import type { OpenFile } from "../files.js";

const BLOCK_BYTES = 512;
const MAX_ENTRIES = 10_000;
/** Of a pax header or a long name. */
const MAX_EXTENSION_BYTES = 65_536;
const FILE_TYPES = ["File", "OldFile", "ContiguousFile"];

export interface TarEntry extends ByteRange {
  readonly path: string;
}

export interface TarListing {
  /** One that is cut short ends where the archive does. */
  readonly entries: readonly TarEntry[];
  readonly isDamaged: boolean;
}

function headerOf(block: Buffer, extension: Pax | undefined): Header | undefined {
  try {
    const header = new Header(block, 0, extension);
    return header.cksumValid || header.nullBlock ? header : undefined;
  } catch {
    return undefined;
  }
}

export function listTar(file: OpenFile, fileBytes: number): TarListing {
  const entries: TarEntry[] = [];
  let extension: Pax | undefined;
  let position = 0;
  for (let count = 0; position < fileBytes; count++) {
    const header = headerOf(file.bytesAt(position, BLOCK_BYTES), extension);
    if (header === undefined || header.nullBlock) return { entries, isDamaged: header === undefined };
    if (count === MAX_ENTRIES)
      throw new InputError(`${file.label}: an archive may have ${MAX_ENTRIES} entries`);
    const { type, path = "", size = 0 } = header;
    const start = position + BLOCK_BYTES;
    if (type === "ExtendedHeader" || type === "NextFileHasLongPath") {
      if (size > MAX_EXTENSION_BYTES)
        throw new InputError(`${file.label}: an entry's header may have ${MAX_EXTENSION_BYTES} bytes`);
      const text = file.bytesAt(start, size).toString();
      const longPath = { ...extension, path: text.split("\0")[0] };
      extension = type === "ExtendedHeader" ? Pax.parse(text, extension) : new Pax(longPath);
    } else {
      const end = Math.min(start + size, fileBytes);
      if (FILE_TYPES.includes(type))
        entries.push({ path: posix.normalize(extension?.path ?? path), start, end });
      extension = undefined;
    }
    position = start + roundUp(size, BLOCK_BYTES);
  }
  return { entries, isDamaged: position > fileBytes };
}
