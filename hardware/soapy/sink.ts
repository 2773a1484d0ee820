import type { Arena, Iq } from "../../src/dsp/arena.js";
import { Oscillator } from "../../src/dsp/oscillator.js";
import type { Resampler } from "../../src/dsp/resampler.js";
import { copyIq, scaleIq } from "../../src/dsp/vector.js";
import { SampleCodec } from "../codec.js";
import { DATATYPE_OF_FORMAT } from "../datatypes.js";
import type { SampleSink } from "../stream.js";
import { fullScaleShare, PIECE_SAMPLES, resamplersFor } from "./converter.js";
import {
  EMPTY,
  ENDS_BURST,
  ENDS_STREAM,
  FLAGS,
  LATEST_START,
  LISTEN_SAMPLES,
  type Packet,
  PacketQueue,
} from "./packets.js";
import { type RadioPort, RadioStatus } from "./status.js";

const WAIT_MS = 20;
const DRAIN_POLL_MS = 5;

/** Sends a signal through a radio: at its rate, off its centre, saturated, and in whole blocks. */
export class RadioSink implements SampleSink {
  clippedValues = 0;
  /** For a radio that takes turns: the next burst is dropped once it has received this much signal. */
  latestStartSeconds = Number.POSITIVE_INFINITY;
  private readonly port: RadioPort;
  private readonly status: RadioStatus;
  private readonly queue: PacketQueue;
  private readonly codec: SampleCodec;
  private readonly codecBytes: Buffer;
  /** Saturates at ±1, where the native format itself has room for more. */
  private readonly limiter: SampleCodec | undefined;
  private readonly gain: number;
  private readonly oscillators: readonly Oscillator[];
  private readonly resamplers: readonly Resampler[];
  /** Each in a list of its own, as the codec takes it. */
  private readonly pieces: readonly (readonly Iq[])[];
  private filledSamples = 0;
  private hasBurst = false;
  private isClosed = false;

  constructor(arena: Arena, port: RadioPort, sampleRateHz: number) {
    const { settings } = port;
    const { channels, format, fullScale, offsetHz, rateHz } = settings;
    const share = fullScaleShare(settings);
    this.port = port;
    this.status = new RadioStatus(port.status);
    this.queue = new PacketQueue(port, "write", 2);
    this.codec = new SampleCodec(arena, DATATYPE_OF_FORMAT[format], 1);
    const { buffer, byteOffset, length } = this.codec.bytes;
    this.codecBytes = Buffer.from(buffer, byteOffset, length);
    if (share < 1 || format === "cf32") this.limiter = new SampleCodec(arena, DATATYPE_OF_FORMAT.cs16, 1);
    // An integer converter's top code is one short of full scale.
    this.gain = format === "cf32" ? share : (share * (fullScale - 1)) / fullScale;
    const shifted = offsetHz === 0 ? 0 : channels;
    this.oscillators = Array.from({ length: shifted }, () => new Oscillator(offsetHz / rateHz));
    this.resamplers = resamplersFor(arena, settings, sampleRateHz);
    this.pieces = Array.from({ length: channels }, () => [arena.iq(PIECE_SAMPLES)]);
  }

  wait(): boolean {
    return this.waitUntilQueued(0);
  }

  write(channels: readonly Iq[], count: number): void {
    this.writeRange(channels, 0, count);
  }

  writeRange(channels: readonly Iq[], first: number, count: number): void {
    const { pieces, resamplers } = this;
    this.hasBurst ||= count > 0;
    for (let start = first; start < first + count; start += PIECE_SAMPLES) {
      const part = Math.min(PIECE_SAMPLES, first + count - start);
      for (let c = 0; c < pieces.length; c++) {
        if (resamplers.length > 0) resamplers[c].write(channels[c], start, part);
        else copyIq(channels[c], start, pieces[c][0], 0, part);
      }
      if (resamplers.length > 0) this.packResampled();
      else this.pack(part);
    }
  }

  /** Lets all samples so far leave and stops the transmitter. A radio that takes turns then listens. */
  endBurst(listenSeconds: number): void {
    this.finish(ENDS_BURST, listenSeconds);
    while (!this.wait());
  }

  /** Returns when the last sample has left the radio, or the radio has been stopped. */
  close(): void {
    const { status } = this;
    if (this.isClosed) return;
    this.isClosed = true;
    this.finish(ENDS_BURST | ENDS_STREAM, 0);
    while (!this.wait());
    while (!status.isDrained && !status.isStopped) status.pause(DRAIN_POLL_MS);
    status.throwIfFailed();
  }

  private waitUntilQueued(mostPackets: number): boolean {
    const { queue, status } = this;
    queue.flush();
    if (queue.length <= mostPackets) return true;
    if (status.isStopped) {
      status.throwIfFailed();
      while (queue.length > 0) queue.shift();
      return true;
    }
    queue.socket.wait(WAIT_MS);
    queue.flush();
    return queue.length <= mostPackets;
  }

  private openPacket(): Packet {
    while (this.queue.isFull) this.waitUntilQueued(1);
    return this.queue.at(this.queue.length);
  }

  private send({ header }: Packet, flags: number, listenSeconds: number): void {
    const { rateHz } = this.port.settings;
    header[FLAGS] = flags;
    header[LATEST_START] = this.latestStartSeconds * rateHz;
    header[LISTEN_SAMPLES] = listenSeconds * rateHz;
    this.filledSamples = 0;
    this.queue.push();
    this.queue.flush();
  }

  private finish(flags: number, listenSeconds: number): void {
    if (this.hasBurst && this.resamplers.length > 0) {
      // The filter's tail is as long as its look-ahead.
      for (const resampler of this.resamplers) resampler.writeZeros(2 * resampler.lookAheadSamples);
      this.packResampled();
    }
    if (this.filledSamples > 0) {
      const packet = this.openPacket();
      const silence = this.port.settings.format === "cu8" ? 128 : 0;
      for (const plane of packet.planes) plane.fill(silence, this.filledSamples * this.codec.sampleBytes);
      this.send(packet, flags, listenSeconds);
    } else {
      this.send(this.openPacket(), flags | EMPTY, listenSeconds);
    }
    for (const resampler of this.resamplers) resampler.reset();
    this.hasBurst = false;
  }

  private packResampled(): void {
    const { pieces, resamplers } = this;
    while (resamplers[0].available > 0) {
      let count = 0;
      for (let c = 0; c < pieces.length; c++) count = resamplers[c].read(pieces[c][0], 0, PIECE_SAMPLES);
      this.pack(count);
    }
  }

  private pack(count: number): void {
    const { codec, limiter, pieces } = this;
    const { blockSamples } = this.port;
    for (let c = 0; c < pieces.length; c++) {
      const piece = pieces[c][0];
      this.oscillators[c]?.mix(piece, 0, piece, 0, count);
      if (limiter === undefined) continue;
      this.clippedValues += limiter.encode(pieces[c], 0, count);
      limiter.decode(pieces[c], 0, count);
      scaleIq(piece, 0, this.gain, piece, 0, count);
    }
    for (let start = 0; start < count; ) {
      const packet = this.openPacket();
      const part = Math.min(count - start, blockSamples - this.filledSamples);
      const atByte = this.filledSamples * codec.sampleBytes;
      for (let c = 0; c < pieces.length; c++) {
        this.clippedValues += codec.encode(pieces[c], start, part);
        this.codecBytes.copy(packet.planes[c], atByte, 0, part * codec.sampleBytes);
      }
      start += part;
      this.filledSamples += part;
      if (this.filledSamples === blockSamples) this.send(packet, 0, 0);
    }
  }
}
