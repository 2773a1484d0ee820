// What crosses the pipe: packets of one size, each a header and a block of every channel in the native format.
import { DATATYPE_OF_FORMAT } from "../datatypes.js";
import { koffi } from "./native.js";
import type { StreamSettings } from "./settings.js";
import { Socket } from "./socket.js";

/** The packet has no samples, only its other flags. */
export const EMPTY = 1;
export const ENDS_BURST = 2;
export const ENDS_STREAM = 4;
/** Received samples do not follow on from the last ones. */
export const AFTER_OVERFLOW = 8;
export const AFTER_TURN = 16;

/** Places in the header. Both counts are of received samples, for a radio that takes turns. */
export const FLAGS = 0;
/** A burst that cannot begin by then is dropped. */
export const LATEST_START = 1;
/** After this burst the radio listens for at least so long. */
export const LISTEN_SAMPLES = 2;
const HEADER_BYTES = 32;

export class Packet {
  readonly header: Float64Array;
  /** By channel. */
  readonly planes: readonly Buffer[];
  readonly address: number;
  readonly planeAddresses: readonly number[];
  readonly bytes: number;

  constructor(channels: number, planeBytes: number) {
    this.bytes = HEADER_BYTES + channels * planeBytes;
    const memory = new ArrayBuffer(this.bytes);
    const starts = Array.from({ length: channels }, (_, channel) => HEADER_BYTES + channel * planeBytes);
    this.header = new Float64Array(memory, 0, HEADER_BYTES / 8);
    this.planes = starts.map((start) => Buffer.from(memory, start, planeBytes));
    this.address = Number(koffi().address(this.header));
    this.planeAddresses = starts.map((start) => this.address + start);
  }

  has(flags: number): boolean {
    return (this.header[FLAGS] & flags) !== 0;
  }
}

export interface PipeShape {
  readonly descriptor: number;
  readonly settings: StreamSettings;
  readonly blockSamples: number;
}

export function sampleBytesOf({ format }: StreamSettings): number {
  return 2 * DATATYPE_OF_FORMAT[format].valueBytes;
}

/** Whole packets that wait to be written to a pipe, or that have been read from it. */
export class PacketQueue {
  readonly socket: Socket;
  length = 0;
  private readonly packets: readonly Packet[];
  private oldest = 0;
  /** Of the packet that is crossing. */
  private movedBytes = 0;

  constructor({ descriptor, settings, blockSamples }: PipeShape, role: "read" | "write", capacity: number) {
    const planeBytes = blockSamples * sampleBytesOf(settings);
    this.socket = new Socket(descriptor, role);
    this.packets = Array.from({ length: capacity }, () => new Packet(settings.channels, planeBytes));
  }

  get isFull(): boolean {
    return this.length === this.packets.length;
  }

  /** Counted from the oldest. `at(length)` is the one to fill before `push`. */
  at(place: number): Packet {
    return this.packets[(this.oldest + place) % this.packets.length];
  }

  push(): void {
    this.length++;
  }

  shift(): void {
    this.oldest = (this.oldest + 1) % this.packets.length;
    this.length--;
  }

  /** Takes what the pipe holds. */
  fill(): void {
    while (!this.isFull && this.move(this.at(this.length))) this.push();
  }

  /** Gives the pipe what it takes. */
  flush(): void {
    while (this.length > 0 && this.move(this.at(0))) this.shift();
  }

  private move({ address, bytes }: Packet): boolean {
    while (this.movedBytes < bytes) {
      const moved = this.socket.move(address + this.movedBytes, bytes - this.movedBytes);
      if (moved === 0) return false;
      this.movedBytes += moved;
    }
    this.movedBytes = 0;
    return true;
  }
}
