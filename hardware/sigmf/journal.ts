// A metadata file that grows while its recording does, and is valid JSON at every moment.
//
// Both lists end in blank space, and an entry is written over that space within one page, which a
// kill cannot tear and a full disk does not refuse. When the space runs out, a copy with twice as
// much takes the file's place by a rename.
import { closeSync, openSync, readSync, renameSync, rmSync, writeFileSync, writeSync } from "node:fs";
import { roundUp } from "../../src/common/units.js";
import { causeOf } from "../files.js";
import type { Fields } from "./write.js";

const PAGE_BYTES = 4096;
const MAX_ENTRY_BYTES = 512;
const FIRST_ROOM_BYTES = 16 * PAGE_BYTES;
const COPY_BYTES = 2 ** 18;
const CAPTURES = 0;
const ANNOTATIONS = 1;

/** The place of one list's entries. Positions other than `start` count from `start`. */
interface List {
  start: number;
  roomBytes: number;
  usedBytes: number;
  lastEntryAt: number;
}

export class MetadataJournal {
  private readonly path: string;
  /** The text before each list, and after the last. */
  private readonly frame: readonly string[];
  private readonly lists: readonly List[];
  private descriptor: number | undefined;
  private lastCaptureStart: unknown;

  constructor(path: string, global: Fields) {
    this.path = path;
    const head = JSON.stringify({ global }, null, 2).slice(0, -"\n}".length);
    this.frame = [`${head},\n  "captures": [`, '\n  ],\n  "annotations": [', "\n  ]\n}\n"];
    this.lists = [CAPTURES, ANNOTATIONS].map(() => ({
      start: 0,
      roomBytes: 0,
      usedBytes: 0,
      lastEntryAt: 0,
    }));
    this.rewrite([FIRST_ROOM_BYTES, FIRST_ROOM_BYTES], PAGE_BYTES);
  }

  /** A capture that starts where the last one does replaces it, since that one got no samples. */
  addCapture(capture: Fields): void {
    const sampleStart = capture["core:sample_start"];
    const list = this.lists[CAPTURES];
    if (sampleStart === this.lastCaptureStart) this.put(list, list.lastEntryAt, capture);
    else this.append(list, capture);
    this.lastCaptureStart = sampleStart;
  }

  addAnnotation(annotation: Fields): void {
    this.append(this.lists[ANNOTATIONS], annotation);
  }

  close(): void {
    try {
      this.rewrite([this.lists[CAPTURES].usedBytes, this.lists[ANNOTATIONS].usedBytes], 1);
    } catch {
      // With no room for a copy the blank space stays, which does no harm.
    }
    this.release();
  }

  private append(list: List, entry: Fields): void {
    const pageEnd = roundUp(list.usedBytes, PAGE_BYTES);
    const at = pageEnd - list.usedBytes < MAX_ENTRY_BYTES ? pageEnd : list.usedBytes;
    if (at === list.roomBytes)
      this.rewrite(
        this.lists.map((each) => (each === list ? 2 : 1) * each.roomBytes),
        PAGE_BYTES,
      );
    this.put(list, at, entry);
  }

  private put(list: List, at: number, entry: Fields): void {
    const text = `${at === 0 ? "" : ","}\n    ${JSON.stringify(entry)}`;
    const bytes = Buffer.from(text.padEnd(list.usedBytes - at));
    if (bytes.length > MAX_ENTRY_BYTES) throw new RangeError(`an entry has at most ${MAX_ENTRY_BYTES} bytes`);
    try {
      writeSync(this.descriptor as number, bytes, 0, bytes.length, list.start + at);
    } catch (error) {
      throw this.failure(error);
    }
    list.lastEntryAt = at;
    list.usedBytes = at + bytes.length;
  }

  private rewrite(roomsBytes: readonly number[], alignBytes: number): void {
    const copyPath = `${this.path}.${process.pid}.tmp`;
    let copy: number | undefined;
    try {
      copy = openSync(copyPath, "wx+");
      const starts = this.copyInto(copy, roomsBytes, alignBytes);
      this.release(); // Windows replaces no open file
      renameSync(copyPath, this.path);
      this.descriptor = copy;
      for (const [index, list] of this.lists.entries())
        Object.assign(list, { start: starts[index], roomBytes: roomsBytes[index] });
    } catch (error) {
      if (copy !== undefined) {
        closeSync(copy);
        rmSync(copyPath, { force: true });
      }
      if (this.lists[CAPTURES].start > 0) this.descriptor ??= openSync(this.path, "r+");
      throw this.failure(error);
    }
  }

  /** Returns where each list starts in the copy. */
  private copyInto(copy: number, roomsBytes: readonly number[], alignBytes: number): number[] {
    const block = Buffer.alloc(COPY_BYTES);
    let position = 0;
    const write = (bytes: Buffer): void => {
      writeFileSync(copy, bytes);
      position += bytes.length;
    };
    const padTo = (end: number): void => {
      block.fill(" ");
      while (position < end) write(block.subarray(0, end - position));
    };
    const starts = this.lists.map(({ start, usedBytes }, index) => {
      write(Buffer.from(this.frame[index]));
      padTo(roundUp(position, alignBytes));
      const newStart = position;
      for (let done = 0; done < usedBytes; done += COPY_BYTES) {
        const part = block.subarray(0, usedBytes - done);
        readSync(this.descriptor as number, part, 0, part.length, start + done);
        write(part);
      }
      padTo(newStart + roomsBytes[index]);
      return newStart;
    });
    write(Buffer.from(this.frame[this.lists.length]));
    return starts;
  }

  private release(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private failure(error: unknown): Error {
    return new Error(`cannot write ${this.path}: ${causeOf(error)}`);
  }
}
