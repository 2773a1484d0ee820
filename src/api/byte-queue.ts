import type { Chunk, PayloadSource } from "../frame/payload.js";

/** Bytes that wait for their packets. When it runs dry before its end, packets are idle. */
export class ByteQueue implements PayloadSource {
  waitingBytes = 0;
  hasEnded = false;
  private readonly parts: Uint8Array[] = [];

  push(bytes: Uint8Array): void {
    this.parts.push(new Uint8Array(bytes));
    this.waitingBytes += bytes.length;
  }

  fill(chunk: Chunk): void {
    const { parts } = this;
    while (parts.length > 0 && chunk.length < chunk.bytes.length) {
      const taken = parts[0].subarray(0, chunk.bytes.length - chunk.length);
      chunk.bytes.set(taken, chunk.length);
      chunk.length += taken.length;
      if (taken.length === parts[0].length) parts.shift();
      else parts[0] = parts[0].subarray(taken.length);
    }
    this.waitingBytes -= chunk.length;
    chunk.endsStream = this.hasEnded && this.waitingBytes === 0;
  }
}
