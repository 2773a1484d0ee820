import type { RadioEvent } from "../messages.js";
import {
  EMPTY,
  ENDS_BURST,
  ENDS_STREAM,
  LATEST_START,
  LISTEN_SAMPLES,
  Packet,
  PacketQueue,
} from "../packets.js";
import { checked, END_BURST, NOT_SUPPORTED, soapy, TIMEOUT, UNDERFLOW } from "./library.js";
import type { Stream } from "./stream.js";

const WAIT_MS = 20;
/** While its own queue has room it turns to the pipe this often, since that holds less than a block. */
const BRIEF_WAIT_MS = 2;
/** A transmitter that is given nothing for this long is switched off until there is more. */
const STARVED_MS = 1000;
/** A driver's own queue starts empty. Up to this much silence fills it while a late block does no harm. */
const LEAD_SECONDS = 0.02;
/** Silence after a burst, to push it through a driver that is not known. */
const PADDING_SECONDS = 0.05;
/** How long such a driver gets to say that the burst has left. */
const DRAIN_MS = 500;

/** Sends the pipe's packets as bursts: each starts with a full queue, and is padded and drained. */
export class Transmitter {
  readonly stream: Stream;
  /** The stream's last packet has been dealt with. */
  isOver = false;
  /** What the last burst asked for. */
  listenSamples = 0;
  private readonly queue: PacketQueue;
  private readonly silence: Packet;
  private readonly onEvent: (event: RadioEvent) => void;
  private readonly onWait: () => void;
  private readonly channelMask = new BigUint64Array(1);

  /** `onWait` is called again and again during a burst. */
  constructor(stream: Stream, onEvent: (event: RadioEvent) => void, onWait: () => void) {
    this.stream = stream;
    this.onEvent = onEvent;
    this.onWait = onWait;
    this.queue = new PacketQueue(stream, "read", stream.queueBlocks);
    this.silence = new Packet(stream.settings.channels, this.queue.at(0).planes[0].length);
    if (stream.settings.format === "cu8") for (const plane of this.silence.planes) plane.fill(128);
  }

  /** Whether a burst can begin. An empty one is dealt with here. */
  prepare(): boolean {
    const { queue } = this;
    queue.fill();
    while (queue.length > 0 && queue.at(0).has(EMPTY)) this.retire();
    for (let place = 0; place < queue.length; place++) if (queue.at(place).has(ENDS_BURST)) return true;
    return queue.isFull;
  }

  /** Of the burst that is ready, in received samples. */
  get latestStart(): number {
    return this.queue.at(0).header[LATEST_START];
  }

  waitForPipe(timeoutMs = WAIT_MS): void {
    this.queue.socket.wait(timeoutMs);
  }

  /** Drops the ready burst's packets as they come; call it until it returns true. */
  dropBurst(): boolean {
    this.queue.fill();
    while (this.queue.length > 0) if (this.retire()) return true;
    return false;
  }

  sendBurst(): void {
    const { queue, stream } = this;
    stream.start();
    this.onEvent("bursts");
    const leadBlocks = Math.floor((LEAD_SECONDS * stream.settings.rateHz) / stream.blockSamples);
    for (let n = Math.min(leadBlocks, stream.driverBlocks); n > 0; n--) this.write(this.silence, 0);
    let hasEnded = false;
    for (let isFirst = true; !hasEnded && this.awaitPacket(); isFirst = false) {
      if (!queue.at(0).has(EMPTY)) {
        this.write(queue.at(0), 0);
        // A HackRF starts with zeros, and calls that an underflow.
        if (this.readStatus(0) === UNDERFLOW && !isFirst) this.onEvent("underflows");
      }
      hasEnded = this.retire();
    }
    if (hasEnded) this.drain();
    else if (!stream.pulse.mustStop) this.onEvent("underflows");
    stream.stop();
  }

  /** Returns whether the oldest packet ended a burst. */
  private retire(): boolean {
    const packet = this.queue.at(0);
    this.queue.shift();
    this.isOver = packet.has(ENDS_STREAM);
    this.listenSamples = packet.header[LISTEN_SAMPLES];
    return packet.has(ENDS_BURST);
  }

  private awaitPacket(): boolean {
    const { queue } = this;
    const { pulse } = this.stream;
    const giveUpMs = performance.now() + STARVED_MS;
    for (queue.fill(); queue.length === 0 && !pulse.mustStop; queue.fill()) {
      if (performance.now() > giveUpMs) return false;
      pulse.beat("waiting");
      this.onWait();
      this.waitForPipe();
    }
    return !pulse.mustStop;
  }

  private write(packet: Packet, endFlags: number): void {
    const { queue, stream } = this;
    const { blockSamples, buffers, device, flags, handle, pulse } = stream;
    pulse.beat("transmitting");
    for (let written = 0; written < blockSamples && !pulse.mustStop; ) {
      const timeoutUs = 1000 * (queue.isFull ? WAIT_MS : BRIEF_WAIT_MS);
      stream.aimAt(packet, written);
      flags[0] = endFlags;
      const result = soapy().writeStream(
        device,
        handle,
        buffers,
        blockSamples - written,
        flags,
        0,
        timeoutUs,
      );
      if (checked("transmit", result) === UNDERFLOW) this.onEvent("underflows");
      else if (result !== TIMEOUT) stream.expectSuccess(result);
      written += Math.max(0, result);
      queue.fill();
      this.onWait();
    }
  }

  private readStatus(timeoutMs: number): number {
    const { device, flags, handle, timeNs } = this.stream;
    flags[0] = 0;
    return soapy().readStreamStatus(device, handle, this.channelMask, flags, timeNs, 1000 * timeoutMs);
  }

  private drain(): void {
    const { blockSamples, driverBlocks, flags, pulse, quirks, settings } = this.stream;
    if (quirks.blocksInFlight !== undefined) {
      // Once the driver has taken this many, its queue and all that is in flight hold nothing else.
      for (let n = driverBlocks + quirks.blocksInFlight; n > 0; n--) this.write(this.silence, 0);
      return;
    }
    for (let n = Math.ceil((PADDING_SECONDS * settings.rateHz) / blockSamples); n > 0; n--)
      this.write(this.silence, n === 1 ? END_BURST : 0);
    const giveUpMs = performance.now() + DRAIN_MS;
    while (performance.now() < giveUpMs && !pulse.mustStop) {
      const status = this.readStatus(WAIT_MS);
      if (status === 0 && flags[0] & END_BURST) return;
      if (status === NOT_SUPPORTED) pulse.sleep(WAIT_MS);
      this.onWait();
    }
  }
}
