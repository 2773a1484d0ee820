import { closeSync, constants, fstatSync, ftruncateSync, openSync, readSync, writeSync } from "node:fs";
import { causeOf, STANDARD_STREAM, statOf } from "../../../hardware/files.js";

/** What a call returns in place of a count when it would have to wait for another process. */
export const NOT_YET = -1;

const { O_CREAT, O_NONBLOCK = 0, O_RDONLY, O_TRUNC, O_WRONLY } = constants;
const POLL_MS = 1;
const sleeper = new Int32Array(new SharedArrayBuffer(4));

export function pauseBetweenPolls(): void {
  Atomics.wait(sleeper, 0, 0, POLL_MS);
}

/** A file or pipe whose calls never wait, so that a signal thread can idle or stop instead. */
export class PolledFile {
  /** Whether it takes writes at any position. */
  isSeekable = false;
  private readonly path: string;
  private readonly verb: "read" | "write";
  private readonly isFifo: boolean;
  private descriptor: number | undefined;
  private hasSeenWriter = false;

  constructor(path: string, verb: "read" | "write") {
    this.path = path;
    this.verb = verb;
    this.isFifo = path !== STANDARD_STREAM && (statOf(path)?.isFIFO() ?? false) && !path.startsWith("/dev/");
    if (path === STANDARD_STREAM) this.descriptor = verb === "read" ? 0 : 1;
    else this.open();
  }

  /** Returns 0 at the end. */
  read(bytes: Uint8Array): number {
    let count: number;
    try {
      count = readSync(this.descriptor as number, bytes, 0, bytes.length, null);
    } catch (error) {
      count = (error as NodeJS.ErrnoException).code === "EOF" ? 0 : this.notYetOrThrow(error);
    }
    // A named pipe also reads as ended until its writer has come.
    this.hasSeenWriter ||= count !== 0;
    return this.isFifo && !this.hasSeenWriter ? NOT_YET : count;
  }

  write(bytes: Uint8Array, start: number, end: number, position: number): number {
    if (this.descriptor === undefined) this.open();
    if (this.descriptor === undefined) return NOT_YET;
    try {
      return writeSync(this.descriptor, bytes, start, end - start, this.isSeekable ? position : null);
    } catch (error) {
      return this.notYetOrThrow(error);
    }
  }

  truncate(lengthBytes: number): void {
    if (this.isSeekable) ftruncateSync(this.descriptor as number, lengthBytes);
  }

  close(): void {
    if (this.descriptor !== undefined && this.path !== STANDARD_STREAM) closeSync(this.descriptor);
  }

  private open(): void {
    const access = this.verb === "read" ? O_RDONLY : O_WRONLY | O_CREAT | O_TRUNC;
    try {
      this.descriptor = openSync(this.path, access | O_NONBLOCK);
      this.isSeekable = fstatSync(this.descriptor).isFile();
    } catch (error) {
      const hasNoReaderYet = this.isFifo && (error as NodeJS.ErrnoException).code === "ENXIO";
      if (!hasNoReaderYet) this.notYetOrThrow(error);
    }
  }

  private notYetOrThrow(error: unknown): number {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "EAGAIN" || code === "EINTR") return NOT_YET;
    const standard = this.verb === "read" ? "standard input" : "standard output";
    const label = this.path === STANDARD_STREAM ? standard : this.path;
    throw Object.assign(new Error(`cannot ${this.verb} ${label}: ${causeOf(error)}`), { code });
  }
}
