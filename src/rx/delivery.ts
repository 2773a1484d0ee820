import type { Arena } from "../dsp/arena.js";
import { type Header, setupTagOf } from "../frame/header.js";
import { PacketCodec } from "../frame/packet.js";
import type { Slot } from "../schemes/scheme.js";
import type { FrameReport, PacketCounters, ReceiverCounters, ReceiverOptions } from "./receiver.js";

function noPackets(): PacketCounters {
  return { packetsOk: 0, packetsFailed: 0, bits: 0, bitErrors: 0, payloadBytes: 0 };
}

/** Checks, counts and hands over each frame's packets, whatever the waveform. */
export class Delivery {
  readonly counters: ReceiverCounters = {
    ...noPackets(),
    samples: 0,
    invalidValues: 0,
    framesDetected: 0,
    framesMissed: 0,
    framesStale: 0,
    iterations: 0,
    lockLosses: 0,
    signalPowerSum: 0,
    noisePowerSum: 0,
  };
  readonly slotCounters: readonly PacketCounters[];
  readonly report: FrameReport;
  readonly setupTag: number;
  private readonly codecs: readonly PacketCodec[];
  private readonly options: ReceiverOptions;
  /** The header that came with each slot of this frame; none for a slot that was not sent. */
  private readonly headers: (Readonly<Header> | undefined)[];

  constructor(arena: Arena, slots: readonly Slot[], options: ReceiverOptions) {
    this.options = options;
    this.setupTag = setupTagOf(slots);
    this.codecs = slots.map((slot, stream) => new PacketCodec(arena, slot, stream));
    this.slotCounters = slots.map(noPackets);
    this.headers = slots.map(() => undefined);
    this.report = {
      runId: 0,
      frameNumber: 0,
      startSample: 0,
      snrDb: Number.NaN,
      iterations: 0,
      packetOk: new Uint8Array(slots.length),
      bitErrors: new Int32Array(slots.length),
    };
  }

  beginFrame(header: Readonly<Header>, startSample: number): void {
    const { report } = this;
    report.runId = header.runId;
    report.frameNumber = header.frameNumber;
    report.startSample = startSample;
    report.iterations = 0;
    report.packetOk.fill(0);
    this.headers.fill(header);
  }

  /** After `beginFrame`: gives a slot its own sender's header, or with none leaves it out of this frame. */
  setSlotHeader(slot: number, header: Readonly<Header> | undefined): void {
    this.headers[slot] = header;
  }

  /** Tries a slot's present decisions, and returns whether its CRC passes. */
  check(slot: number, bits: Uint8Array, iteration = this.report.iterations): boolean {
    const isOk = this.codecs[slot].decode(this.report.frameNumber, bits);
    this.report.packetOk[slot] = isOk ? 1 : 0;
    this.options.onCheck?.(slot, iteration, this.report);
    return isOk;
  }

  /** Counts the frame by each slot's last check. */
  endFrame(signalPower: number, noisePower: number): void {
    const { codecs, counters, report } = this;
    report.snrDb = 10 * Math.log10(signalPower / noisePower);
    counters.framesDetected++;
    counters.iterations += report.iterations;
    counters.signalPowerSum += signalPower;
    counters.noisePowerSum += noisePower;
    for (let slot = 0; slot < codecs.length; slot++) {
      const header = this.headers[slot];
      // Bits that were sent with other settings say nothing of the link.
      const isPattern = header?.isPattern === true && header.setupTag === this.setupTag;
      report.bitErrors[slot] = isPattern ? codecs[slot].patternErrors(report.frameNumber) : 0;
      if (header === undefined) continue;
      report.runId = header.runId;
      this.count(counters, slot, isPattern);
      this.count(this.slotCounters[slot], slot, isPattern);
      if (report.packetOk[slot]) this.options.onPacket?.(codecs[slot].chunk, report);
    }
    this.options.onFrame?.(report);
  }

  private count(counters: PacketCounters, slot: number, isPattern: boolean): void {
    const { chunk } = this.codecs[slot];
    if (this.report.packetOk[slot]) {
      counters.packetsOk++;
      counters.payloadBytes += chunk.length;
    } else {
      counters.packetsFailed++;
    }
    if (isPattern) counters.bits += 8 * chunk.bytes.length;
    counters.bitErrors += this.report.bitErrors[slot];
  }
}
