import type { Arena } from "../dsp/arena.js";
import type { AccessPlan } from "../frame/access.js";
import { PacketCodec } from "../frame/packet.js";
import type { PayloadSource } from "../frame/payload.js";
import type { TransmitterCounters, TransmitterOptions } from "./transmitter.js";

/** Terminals that share a run's payloads learn here that another's has ended, or will never be sent. */
const endedPayloads = new WeakSet<PayloadSource>();

/** One terminal's packets, and the end of its run. Frames pass whether or not they carry a packet. */
export class TerminalPackets {
  readonly counters: TransmitterCounters = { framesSent: 0, packetsSent: 0, payloadBytesSent: 0 };
  readonly isPattern: boolean;
  readonly payload: PayloadSource | undefined;
  private readonly codec: PacketCodec;
  private readonly awaited: readonly PayloadSource[];
  private frames: number;

  constructor(arena: Arena, plan: AccessPlan, terminal: number, options: TransmitterOptions) {
    const payloads = (options.payloads ?? []).filter((payload) => payload !== undefined);
    this.codec = new PacketCodec(arena, plan.slots[terminal], terminal);
    this.payload = options.payloads?.[terminal];
    this.isPattern = payloads.length === 0;
    this.awaited = options.frames === undefined ? payloads : [];
    this.frames = options.frames ?? Number.POSITIVE_INFINITY;
  }

  get isDone(): boolean {
    return this.counters.framesSent >= this.frames;
  }

  finish(): void {
    this.frames = Math.min(this.frames, this.counters.framesSent + 1);
  }

  /** Ends the run at once, with no last frame. */
  abandon(): void {
    this.frames = 0;
    if (this.payload !== undefined) endedPayloads.add(this.payload);
  }

  /** Lets a frame pass without sending in it, unless it is the last. */
  skipFrame(): void {
    if (this.counters.framesSent + 1 < this.frames) this.counters.framesSent++;
  }

  /** Counts a frame. If `bits` is given, its packet is written there. */
  nextFrame(frameNumber: number, bits: Uint8Array | undefined): void {
    const { codec, counters, payload } = this;
    const { chunk } = codec;
    if (bits !== undefined && payload !== undefined) this.take(payload);
    if (this.havePayloadsEnded()) this.finish();
    counters.framesSent++;
    if (bits === undefined) return;
    if (payload === undefined) {
      codec.writePattern(frameNumber, chunk.bytes);
      chunk.length = chunk.bytes.length;
      chunk.endsStream = this.isDone;
    }
    codec.encode(frameNumber, bits);
    chunk.offsetBytes += chunk.length;
    counters.packetsSent++;
    counters.payloadBytesSent += chunk.length;
  }

  private take(payload: PayloadSource): void {
    const { chunk } = this.codec;
    chunk.length = 0;
    chunk.startsDatagram = false;
    chunk.endsDatagram = false;
    if (!chunk.endsStream) payload.fill(chunk);
    if (chunk.endsStream) endedPayloads.add(payload);
  }

  private havePayloadsEnded(): boolean {
    if (this.awaited.length > 0 && this.payload !== undefined) return this.codec.chunk.endsStream;
    for (const payload of this.awaited) if (!endedPayloads.has(payload)) return false;
    return this.awaited.length > 0;
  }
}
