import type { Chunk, PayloadSource } from "../../frame/payload.js";
import { NOT_YET, PolledFile, pauseBetweenPolls } from "./polled-file.js";

const BUFFER_BYTES = 65_536;

/** A file or pipe as one stream. */
export class FileInput implements PayloadSource {
  private readonly file: PolledFile;
  private readonly mayWait: () => boolean;
  private readonly buffer = new Uint8Array(BUFFER_BYTES);
  private next = 0;
  private end = 0;
  private hasEnded = false;

  /** While `mayWait` is false, an empty pipe gives short or idle packets. Waiting makes them all full. */
  constructor(path: string, mayWait: () => boolean) {
    this.file = new PolledFile(path, "read");
    this.mayWait = mayWait;
  }

  fill(chunk: Chunk): void {
    const { buffer } = this;
    const { bytes } = chunk;
    // Looking for more after the last byte puts the end mark on the packet that holds it.
    while (this.hasMore() && chunk.length < bytes.length) {
      const { next } = this;
      const { length } = chunk;
      const count = Math.min(this.end - next, bytes.length - length);
      for (let n = 0; n < count; n++) bytes[length + n] = buffer[next + n];
      this.next += count;
      chunk.length += count;
    }
    // To a receiver that puts out datagrams, each packet of a file is one.
    chunk.startsDatagram = chunk.length > 0;
    chunk.endsDatagram = chunk.length > 0;
    chunk.endsStream = this.hasEnded;
  }

  private hasMore(): boolean {
    while (this.next === this.end && !this.hasEnded) {
      const count = this.file.read(this.buffer);
      if (count === NOT_YET) {
        if (!this.mayWait()) break;
        pauseBetweenPolls();
        continue;
      }
      this.next = 0;
      this.end = count;
      this.hasEnded = count === 0;
      if (this.hasEnded) this.file.close();
    }
    return this.next < this.end;
  }
}
