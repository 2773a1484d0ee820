import type { Chunk } from "../../frame/payload.js";
import { NOT_YET, PolledFile, pauseBetweenPolls } from "./polled-file.js";
import { type ByteSink, Reassembler, type StreamOutcome } from "./reassembler.js";

const ZEROS = new Uint8Array(65_536);

/** Where one received stream goes. */
export interface PayloadOutput {
  open(): void;
  take(chunk: Readonly<Chunk>, runId: number): void;
  close(): void;
  outcome(): StreamOutcome;
}

/** One received stream into a file or pipe, each byte at its own offset. */
export class FileOutput implements PayloadOutput, ByteSink {
  private readonly path: string;
  private readonly mayWait: () => boolean;
  private readonly reassembler = new Reassembler(this);
  private file: PolledFile | undefined;
  private writtenBytes = 0;
  private isCut = false;

  /** A full pipe is waited for while `mayWait` holds; after that the output is cut short. */
  constructor(path: string, mayWait: () => boolean) {
    this.path = path;
    this.mayWait = mayWait;
  }

  open(): void {
    this.file = new PolledFile(this.path, "write");
  }

  take(chunk: Readonly<Chunk>, runId: number): void {
    this.reassembler.take(chunk, runId);
  }

  skip(lengthBytes: number): void {
    const endByte = this.writtenBytes + lengthBytes;
    // A file needs only the hole's last byte; the system supplies the zeros before it.
    if (this.file?.isSeekable) this.writtenBytes = endByte - 1;
    while (this.writtenBytes < endByte && !this.isCut)
      this.write(ZEROS, 0, Math.min(ZEROS.length, endByte - this.writtenBytes));
  }

  write(bytes: Uint8Array, start: number, end: number): void {
    const file = this.file as PolledFile;
    for (let next = start; next < end && !this.isCut; ) {
      const count = file.write(bytes, next, end, this.writtenBytes);
      if (count === NOT_YET) {
        this.isCut = !this.mayWait();
        pauseBetweenPolls();
      } else {
        next += count;
        this.writtenBytes += count;
      }
    }
  }

  close(): void {
    this.file?.close();
  }

  outcome(): StreamOutcome {
    const whole = this.reassembler.outcome();
    if (!this.isCut) return whole;
    const lengthBytes = this.writtenBytes;
    const gaps = whole.gaps.filter(({ startByte }) => startByte < lengthBytes);
    return { lengthBytes, gaps: [...gaps, { startByte: lengthBytes, endByte: null, cause: "tail" }] };
  }
}
