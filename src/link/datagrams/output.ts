import type { Chunk } from "../../frame/payload.js";
import type { PayloadOutput } from "../payload/output.js";
import type { StreamOutcome } from "../payload/reassembler.js";
import { BYTES, DATAGRAMS, type Lane, LOST, LOST_BYTES, MAX_DATAGRAM_BYTES } from "./lane.js";
import { copyBytes, DatagramQueue } from "./queue.js";

/** "joining" lasts until the first boundary between datagrams; "skipping" is the rest of a broken one. */
type State = "joining" | "between" | "assembling" | "skipping";

/**
 * Puts datagrams together from packets. A jump in the offsets shows a lost piece, and its datagram is
 * dropped. Such a hole may hide several datagrams, so the count of lost ones is a lower bound.
 */
export class DatagramOutput implements PayloadOutput {
  private readonly queue: DatagramQueue;
  private readonly counts: Float64Array;
  private readonly datagram = new Uint8Array(MAX_DATAGRAM_BYTES);
  private state: State = "joining";
  private heldBytes = 0;
  private runId: number | undefined;
  private dueOffset = 0;

  constructor({ queue, counts }: Lane) {
    this.queue = new DatagramQueue(queue);
    this.counts = counts;
  }

  open(): void {}

  take(chunk: Readonly<Chunk>, runId: number): void {
    const aheadBytes = (chunk.offsetBytes - this.dueOffset) | 0;
    // Offsets go back only when the transmitter has restarted, if perhaps with the same run id.
    if (runId !== this.runId || aheadBytes < 0) {
      this.dropUnfinished();
      this.state = "joining";
      this.runId = runId;
    } else if (aheadBytes > 0) {
      this.lose(aheadBytes);
    }
    this.dueOffset = (chunk.offsetBytes + chunk.length) | 0;

    if (chunk.startsDatagram) {
      this.dropUnfinished();
      this.state = "assembling";
    } else if (chunk.length === 0) {
      this.dropUnfinished();
      this.state = "between";
      return;
    }
    if (this.state === "assembling" && this.heldBytes + chunk.length <= MAX_DATAGRAM_BYTES) this.hold(chunk);
    else this.lose(chunk.length);
    if (chunk.endsDatagram) this.state = "between";
  }

  close(): void {
    this.dropUnfinished();
  }

  outcome(): StreamOutcome {
    return { lengthBytes: this.counts[BYTES], gaps: [] };
  }

  private hold({ bytes, length, endsDatagram }: Readonly<Chunk>): void {
    copyBytes(bytes, 0, this.datagram, this.heldBytes, length);
    this.heldBytes += length;
    if (!endsDatagram) return;
    this.queue.push(this.datagram, this.heldBytes);
    this.counts[DATAGRAMS]++;
    this.counts[BYTES] += this.heldBytes;
    this.heldBytes = 0;
  }

  private dropUnfinished(): void {
    if (this.state === "assembling") this.lose(0);
  }

  private lose(lengthBytes: number): void {
    if (this.state === "joining") return;
    if (this.state !== "skipping") this.counts[LOST]++;
    this.counts[LOST_BYTES] += this.heldBytes + lengthBytes;
    this.heldBytes = 0;
    this.state = "skipping";
  }
}
