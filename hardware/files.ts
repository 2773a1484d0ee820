// The file system, with its faults put into words.
import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  type Stats,
  statSync,
  writeSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { getSystemErrorMap } from "node:util";
import { InputError } from "../src/common/errors.js";

/** The name of standard input or output. */
export const STANDARD_STREAM = "-";

/** "no such file or directory", without Node's code and call around it. */
export function causeOf(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** `path`, or if that is missing the one file in its folder whose name differs only in letter case. */
export function inAnyCase(path: string): string {
  if (statOf(path)) return path;
  const [folder, wanted] = [dirname(path), basename(path).toLowerCase()];
  try {
    const names = readdirSync(folder).filter((name) => name.toLowerCase() === wanted);
    return names.length === 1 ? join(folder, names[0]) : path;
  } catch {
    return path;
  }
}

/** Runs a file operation whose failure is the user's to mend. */
export function attempt<Result>(what: string, operation: () => Result): Result {
  try {
    return operation();
  } catch (error) {
    throw new InputError(`cannot ${what}: ${causeOf(error)}`);
  }
}

export function checkReadable(path: string): Stats {
  attempt(`read ${path}`, () => accessSync(path, constants.R_OK));
  const stats = statSync(path);
  if (stats.isDirectory()) throw new InputError(`cannot read ${path}: it is a folder`);
  return stats;
}

export function checkWritable(path: string): void {
  const stats = statOf(path);
  if (stats?.isDirectory()) throw new InputError(`cannot write ${path}: it is a folder`);
  const folder = dirname(path);
  if (!statOf(folder)?.isDirectory())
    throw new InputError(`cannot write ${path}: there is no folder ${folder}`);
  attempt(`write ${path}`, () => {
    statSync(path, { throwIfNoEntry: false }); // fails on a name that is too long
    accessSync(stats ? path : folder, constants.W_OK);
  });
}

/** With its parents. Node's own `recursive` never returns where a file system refuses with ENOENT, as /proc does. */
export function makeFolder(path: string): void {
  if (statOf(path)?.isDirectory()) return;
  if (dirname(path) !== path) makeFolder(dirname(path));
  attempt(`make the folder ${path}`, () => {
    try {
      mkdirSync(path);
    } catch (error) {
      if (!statOf(path)?.isDirectory()) throw error; // another process may just have made it
    }
  });
}

const sleeper = new Int32Array(new SharedArrayBuffer(4));
const FIRST_WAIT_MS = 0.05;
const LONGEST_WAIT_MS = 4;

/** An open file, pipe or device whose calls block, even if another process made it non-blocking. */
export class OpenFile {
  /** For messages. */
  readonly label: string;
  private readonly descriptor: number;
  private mustClose: boolean;

  constructor(path: string, mode: "read" | "write") {
    const reads = mode === "read";
    this.mustClose = path !== STANDARD_STREAM;
    if (this.mustClose) {
      this.label = path;
      this.descriptor = attempt(`${mode} ${path}`, () => openSync(path, reads ? "r" : "w"));
    } else {
      this.label = reads ? "standard input" : "standard output";
      this.descriptor = reads ? 0 : 1;
    }
  }

  /** At least one byte, or none at the end. A null `position` goes on from the last read. */
  read(bytes: Uint8Array, start: number, maxCount: number, position: number | null): number {
    for (let tries = 0; ; tries++) {
      try {
        return readSync(this.descriptor, bytes, start, maxCount, position);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === "EOF") return 0; // how Windows ends a pipe
        this.waitOrThrow(error, "read", tries);
      }
    }
  }

  /** For headers. It has fewer bytes where the file ends. */
  bytesAt(position: number, count: number): Buffer {
    const bytes = Buffer.alloc(count);
    let held = 0;
    for (let got = -1; held < count && got !== 0; held += got)
      got = this.read(bytes, held, count - held, position + held);
    return bytes.subarray(0, held);
  }

  /** A pipe keeps the start that it got. */
  rewriteStart(bytes: Uint8Array): void {
    if (!fstatSync(this.descriptor).isFile()) return;
    try {
      writeSync(this.descriptor, bytes, 0, bytes.length, 0);
    } catch (error) {
      this.waitOrThrow(error, "write", 0);
    }
  }

  writeAll(bytes: Uint8Array, count: number): void {
    for (let done = 0, tries = 0; done < count; ) {
      try {
        done += writeSync(this.descriptor, bytes, done, count - done);
        tries = 0;
      } catch (error) {
        this.waitOrThrow(error, "write", tries++);
      }
    }
  }

  close(): void {
    if (!this.mustClose) return;
    this.mustClose = false;
    closeSync(this.descriptor);
  }

  /** What it throws keeps the system's `code`, so that a caller can tell a reader that left (EPIPE). */
  private waitOrThrow(error: unknown, verb: string, tries: number): void {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== "EAGAIN" && code !== "EINTR")
      throw Object.assign(new Error(`cannot ${verb} ${this.label}: ${causeOf(error)}`), { code });
    Atomics.wait(sleeper, 0, 0, Math.min(FIRST_WAIT_MS * 2 ** tries, LONGEST_WAIT_MS));
  }
}

/** Lets `look` read here and there in a regular file. */
export function inspectFile<Result>(
  path: string,
  look: (file: OpenFile, fileBytes: number) => Result,
): Result {
  const stats = checkReadable(path);
  if (!stats.isFile())
    throw new InputError(`${path} is not a regular file: a pipe can carry only raw samples`);
  const file = new OpenFile(path, "read");
  try {
    return look(file, stats.size);
  } finally {
    file.close();
  }
}
