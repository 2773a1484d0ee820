import type { Chunk, PayloadSource } from "../../frame/payload.js";
import { BYTES, DATAGRAMS, type Lane, MAX_DATAGRAM_BYTES } from "./lane.js";
import { copyBytes, DatagramQueue } from "./queue.js";

const NONE = -1;

/** Cuts datagrams into packets. Each starts a packet of its own; with none waiting, the packet is idle. */
export class DatagramInput implements PayloadSource {
  private readonly queue: DatagramQueue;
  private readonly counts: Float64Array;
  private readonly isStopping: () => boolean;
  private readonly datagram = new Uint8Array(MAX_DATAGRAM_BYTES);
  private lengthBytes = NONE;
  private sentBytes = 0;

  constructor({ queue, counts }: Lane, isStopping: () => boolean) {
    this.queue = new DatagramQueue(queue);
    this.counts = counts;
    this.isStopping = isStopping;
  }

  fill(chunk: Chunk): void {
    if (this.lengthBytes === NONE && !this.isStopping()) {
      this.lengthBytes = this.queue.pop(this.datagram);
      this.sentBytes = 0;
    }
    if (this.lengthBytes !== NONE) this.fillWithPiece(chunk);
    chunk.endsStream = this.lengthBytes === NONE && this.isStopping();
  }

  private fillWithPiece(chunk: Chunk): void {
    chunk.startsDatagram = this.sentBytes === 0;
    chunk.length = Math.min(chunk.bytes.length, this.lengthBytes - this.sentBytes);
    copyBytes(this.datagram, this.sentBytes, chunk.bytes, 0, chunk.length);
    this.sentBytes += chunk.length;
    chunk.endsDatagram = this.sentBytes === this.lengthBytes;
    if (!chunk.endsDatagram) return;
    this.counts[DATAGRAMS]++;
    this.counts[BYTES] += this.lengthBytes;
    this.lengthBytes = NONE;
  }
}
