import type { Arena } from "../dsp/arena.js";
import { blankHeader, FRAME_NUMBER_MODULUS, type Header, setupTagOf } from "../frame/header.js";
import { PacketCodec } from "../frame/packet.js";
import type { PayloadSource } from "../frame/payload.js";
import type { Slot } from "../schemes/scheme.js";
import type { TransmitterCounters, TransmitterOptions } from "./transmitter.js";

/** Decides what each frame carries, whatever the waveform: its header, and a packet for each slot. */
export class Packetiser {
  readonly counters: TransmitterCounters = { framesSent: 0, packetsSent: 0, payloadBytesSent: 0 };
  readonly header: Header = blankHeader();
  private readonly codecs: readonly PacketCodec[];
  private readonly payloads: readonly (PayloadSource | undefined)[];
  private readonly firstFrame: number;
  private readonly endsWithPayloads: boolean;
  private frames: number;

  constructor(arena: Arena, slots: readonly Slot[], options: TransmitterOptions) {
    this.codecs = slots.map((slot, stream) => new PacketCodec(arena, slot, stream));
    this.payloads = options.payloads ?? [];
    this.firstFrame = options.firstFrame ?? 0;
    this.frames = options.frames ?? Number.POSITIVE_INFINITY;
    this.header.runId = options.runId & 0xffff;
    this.header.setupTag = setupTagOf(slots);
    this.header.isPattern = this.payloads.every((payload) => payload === undefined);
    this.endsWithPayloads = options.frames === undefined && !this.header.isPattern;
  }

  get isDone(): boolean {
    return this.counters.framesSent >= this.frames;
  }

  finish(): void {
    this.frames = Math.min(this.frames, this.counters.framesSent + 1);
  }

  /** Sets `header` and writes each slot's information bits. */
  nextFrame(bits: readonly Uint8Array[]): void {
    const { codecs, counters, header, payloads } = this;
    header.frameNumber = (this.firstFrame + counters.framesSent) % FRAME_NUMBER_MODULUS;
    if (this.takePayloads() && this.endsWithPayloads) this.finish();
    counters.framesSent++;
    header.isLast = this.isDone;
    for (let stream = 0; stream < codecs.length; stream++) {
      const codec = codecs[stream];
      const { chunk } = codec;
      if (payloads[stream] === undefined) {
        codec.writePattern(header.frameNumber, chunk.bytes);
        chunk.length = chunk.bytes.length;
        chunk.endsStream = header.isLast;
      }
      codec.encode(header.frameNumber, bits[stream]);
      chunk.offsetBytes += chunk.length;
      counters.packetsSent++;
      counters.payloadBytesSent += chunk.length;
    }
  }

  /** Returns whether all of the user's streams have ended. */
  private takePayloads(): boolean {
    let allEnded = true;
    for (let stream = 0; stream < this.codecs.length; stream++) {
      const payload = this.payloads[stream];
      if (payload === undefined) continue;
      const { chunk } = this.codecs[stream];
      chunk.length = 0;
      chunk.startsDatagram = false;
      chunk.endsDatagram = false;
      if (!chunk.endsStream) payload.fill(chunk);
      allEnded &&= chunk.endsStream;
    }
    return allEnded;
  }
}
