import type { RadioEvent } from "../messages.js";
import { AFTER_OVERFLOW, AFTER_TURN, EMPTY, ENDS_STREAM, FLAGS, Packet, PacketQueue } from "../packets.js";
import { checked, OVERFLOW, soapy, TIMEOUT } from "./library.js";
import type { Stream } from "./stream.js";

const CORRUPTION = -3;
const PIPE_WAIT_MS = 1;

/** Takes whole blocks from the driver as soon as they come, and queues them for the pipe. */
export class Receiver {
  readonly stream: Stream;
  /** Passed on so far. */
  samples = 0;
  private readonly queue: PacketQueue;
  /** Takes a block for which the queue has no room. */
  private readonly spare: Packet;
  private readonly onEvent: (event: RadioEvent) => void;
  private readonly bufferHandle = new BigUint64Array(1);
  private packet: Packet;
  private filledSamples = 0;
  private samplesLeft = Number.POSITIVE_INFINITY;
  /** Of the next packet. */
  private flags = 0;

  constructor(stream: Stream, onEvent: (event: RadioEvent) => void) {
    this.stream = stream;
    this.onEvent = onEvent;
    this.queue = new PacketQueue(stream, "write", stream.queueBlocks);
    this.spare = new Packet(stream.settings.channels, this.queue.at(0).planes[0].length);
    this.packet = this.spare;
  }

  get isOver(): boolean {
    return this.samplesLeft <= 0;
  }

  start(): void {
    this.stream.start();
    this.stream.pulse.beat("receiving");
    this.filledSamples = 0;
    if (this.samples > 0) this.flags |= AFTER_TURN;
  }

  endAfter(seconds: number): void {
    this.samplesLeft = Math.min(this.samplesLeft, seconds * this.stream.settings.rateHz);
  }

  flush(): void {
    this.queue.flush();
  }

  /** Waits for the driver for at most `timeoutUs`, or for the pipe while that has work. */
  step(timeoutUs: number): void {
    const { queue, stream } = this;
    queue.flush();
    if (this.filledSamples === 0) this.packet = queue.isFull ? this.spare : queue.at(queue.length);
    const hasBacklog = queue.length > 0;
    const result = checked("receive", this.read(hasBacklog ? 0 : timeoutUs));
    if (result === TIMEOUT || result === 0) {
      if (hasBacklog) queue.socket.wait(PIPE_WAIT_MS);
      return;
    }
    if (result === OVERFLOW || result === CORRUPTION) {
      this.lose();
      return;
    }
    stream.expectSuccess(result);
    stream.pulse.beat("receiving");
    this.filledSamples += result;
    if (this.filledSamples < stream.blockSamples) return;
    this.samplesLeft -= stream.blockSamples;
    if (this.packet === this.spare) this.lose();
    else this.pass();
  }

  /** Stops the radio, and hands over what is queued. */
  end(): void {
    const { queue, stream } = this;
    stream.stop();
    this.flushWhile(() => queue.isFull);
    if (queue.isFull) return;
    queue.at(queue.length).header[FLAGS] = EMPTY | ENDS_STREAM;
    queue.push();
    this.flushWhile(() => queue.length > 0);
  }

  private flushWhile(isNeeded: () => boolean): void {
    const { pulse } = this.stream;
    while (isNeeded() && !pulse.mustStop) {
      pulse.beat("waiting");
      this.queue.socket.wait(20 * PIPE_WAIT_MS);
      this.queue.flush();
    }
  }

  private read(timeoutUs: number): number {
    const api = soapy();
    const { bufferHandle, packet, stream } = this;
    const { buffers, device, flags, handle, timeNs } = stream;
    flags[0] = 0;
    if (!stream.quirks.readsDirectly) {
      stream.aimAt(packet, this.filledSamples);
      const wanted = stream.blockSamples - this.filledSamples;
      return api.readStream(device, handle, buffers, wanted, flags, timeNs, timeoutUs);
    }
    const result = api.acquireReadBuffer(device, handle, bufferHandle, buffers, flags, timeNs, timeoutUs);
    if (result <= 0) return result;
    // Released before it is copied: a transfer that arrives while a block is held goes to the wrong slot.
    api.releaseReadBuffer(device, handle, bufferHandle[0]);
    api.memcpy(packet.planeAddresses[0], buffers[0], packet.planes[0].length);
    return result;
  }

  /** A run of lost blocks is one overflow. */
  private lose(): void {
    if (!(this.flags & AFTER_OVERFLOW)) this.onEvent("overflows");
    this.flags |= AFTER_OVERFLOW;
    this.filledSamples = 0;
  }

  private pass(): void {
    this.packet.header[FLAGS] = this.flags;
    this.queue.push();
    this.samples += this.filledSamples;
    this.filledSamples = 0;
    this.flags = 0;
  }
}
