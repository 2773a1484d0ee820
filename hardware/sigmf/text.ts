import { InputError } from "../../src/common/errors.js";
import { encodingOf } from "../../src/common/text.js";
import type { ByteRange } from "../file-source.js";
import type { OpenFile } from "../files.js";

const READ_BYTES = 2 ** 16;
/** Of the metadata without its annotations. */
const MAX_CHARACTERS = 32 * 2 ** 20;
const MAX_DEPTH = 64;
const MAX_KEY_CHARACTERS = 32;

/** Follows JSON's strings and brackets through pieces of text, and keeps all but the annotations. */
class AnnotationFilter {
  kept = "";
  /** The rest of the text holds nothing that is needed. */
  isDone = false;
  private readonly label: string;
  private readonly wanted = new Set(["global", "captures"]);
  private depth = 0;
  private key = "";
  private isInString = false;
  private isEscaped = false;
  private isSkipping = false;

  constructor(label: string) {
    this.label = label;
  }

  write(text: string): void {
    let keepFrom = 0;
    for (let n = 0; n < text.length && !this.isDone; n++) {
      const character = text[n];
      if (this.isInString) {
        this.followString(character);
      } else if (character === '"') {
        this.isInString = true;
        this.key = "";
      } else if (character === "[" || character === "{") {
        if (this.entersAnnotations(character)) this.skipAfter(text.slice(keepFrom, n + 1));
      } else if ((character === "]" || character === "}") && --this.depth === 1 && this.isSkipping) {
        this.isSkipping = false;
        keepFrom = n;
      }
    }
    if (!this.isSkipping) this.kept += text.slice(keepFrom);
    if (this.kept.length > MAX_CHARACTERS)
      throw new InputError(`${this.label}: metadata may have 32 MiB apart from its annotations`);
  }

  private followString(character: string): void {
    this.isInString = this.isEscaped || character !== '"';
    this.isEscaped = !this.isEscaped && character === "\\";
    if (this.isInString && this.depth === 1 && this.key.length < MAX_KEY_CHARACTERS) this.key += character;
  }

  private entersAnnotations(bracket: string): boolean {
    if (++this.depth > MAX_DEPTH)
      throw new InputError(`${this.label}: metadata may be nested ${MAX_DEPTH} levels deep`);
    if (this.depth !== 2) return false;
    const name = this.key.trim().toLowerCase();
    this.wanted.delete(name);
    return name === "annotations" && bracket === "[";
  }

  private skipAfter(text: string): void {
    this.isSkipping = true;
    this.isDone = this.wanted.size === 0;
    this.kept += this.isDone ? `${text}]}` : text;
  }
}

/** The JSON in part of a file, with its list of annotations emptied: hours of them would not fit in memory. */
export function readMetadataText(file: OpenFile, { start, end }: ByteRange, label: string): string {
  const filter = new AnnotationFilter(label);
  let decoder: TextDecoder | undefined;
  for (let position = start; position < end && !filter.isDone; position += READ_BYTES) {
    const bytes = file.bytesAt(position, Math.min(READ_BYTES, end - position));
    decoder ??= new TextDecoder(encodingOf(bytes));
    filter.write(decoder.decode(bytes, { stream: true }));
  }
  return filter.kept;
}
