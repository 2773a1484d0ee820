import type { Arena, Iq } from "../../src/dsp/arena.js";
import { Oscillator } from "../../src/dsp/oscillator.js";
import type { Resampler } from "../../src/dsp/resampler.js";
import { scaleIq } from "../../src/dsp/vector.js";
import { SampleCodec } from "../codec.js";
import { DATATYPE_OF_FORMAT } from "../datatypes.js";
import type { SampleSource, StreamBreak, StreamInfo } from "../stream.js";
import { fullScaleShare, PIECE_SAMPLES, resamplersFor } from "./converter.js";
import { AFTER_OVERFLOW, AFTER_TURN, EMPTY, ENDS_STREAM, PacketQueue } from "./packets.js";
import { type RadioPort, RadioStatus } from "./status.js";

const WAIT_MS = 20;

/** What a radio receives, centred on the signal and at the signal's rate. */
export class RadioSource implements SampleSource {
  readonly info: StreamInfo;
  readonly warnings: readonly string[] = [];
  breakBefore: StreamBreak;
  private readonly blockSamples: number;
  private readonly status: RadioStatus;
  private readonly queue: PacketQueue;
  private readonly codec: SampleCodec;
  private readonly gain: number;
  private readonly oscillators: readonly Oscillator[];
  private readonly resamplers: readonly Resampler[];
  private readonly pieces: readonly Iq[];
  /** The codec takes a list of channels. */
  private readonly one: Iq[];
  private takenSamples = 0;
  private hasEnded = false;

  constructor(arena: Arena, port: RadioPort, sampleRateHz: number) {
    const { settings } = port;
    const { channels, format, frequencyHz, offsetHz, rateHz } = settings;
    this.info = { channels, sampleRateHz, frequencyHz };
    this.blockSamples = port.blockSamples;
    this.status = new RadioStatus(port.status);
    this.queue = new PacketQueue(port, "read", 1);
    this.codec = new SampleCodec(arena, DATATYPE_OF_FORMAT[format], 1);
    this.gain = 1 / fullScaleShare(settings);
    const shifted = offsetHz === 0 ? 0 : channels;
    this.oscillators = Array.from({ length: shifted }, () => new Oscillator(-offsetHz / rateHz));
    this.resamplers = resamplersFor(arena, settings, sampleRateHz);
    this.pieces = this.resamplers.map(() => arena.iq(PIECE_SAMPLES));
    this.one = [arena.iq(0)];
  }

  wait(): boolean {
    const { queue, resamplers } = this;
    if (this.hasEnded || queue.length > 0 || resamplers[0]?.available > 0) return true;
    queue.fill();
    if (queue.length === 0) queue.socket.wait(WAIT_MS);
    queue.fill();
    return queue.length > 0 || this.status.isStopped;
  }

  read(channels: readonly Iq[], maxCount: number): number {
    const { pieces, resamplers } = this;
    this.breakBefore = undefined;
    if (resamplers.length === 0) return this.take(channels, Math.min(maxCount, this.codec.blockSamples));
    // A call ends with a packet, so that it neither waits nor spans a break.
    let count = 0;
    for (;;) {
      let got = 0;
      for (let c = 0; c < resamplers.length; c++)
        got = resamplers[c].read(channels[c], count, maxCount - count);
      count += got;
      if (count === maxCount || (count > 0 && this.takenSamples === 0)) return count;
      const taken = this.take(pieces, PIECE_SAMPLES);
      if (taken === 0) return count;
      for (let c = 0; c < resamplers.length; c++) resamplers[c].write(pieces[c], 0, taken);
    }
  }

  close(): void {
    this.hasEnded = true;
  }

  /** At the radio's rate. Returns 0 at the end. */
  private take(channels: readonly Iq[], maxCount: number): number {
    const { codec, one, queue } = this;
    while (!this.hasEnded && queue.length === 0) if (this.wait() && queue.length === 0) break;
    const packet = queue.at(0);
    this.hasEnded ||= queue.length === 0 || packet.has(EMPTY | ENDS_STREAM);
    if (this.hasEnded) {
      this.status.throwIfFailed();
      return 0;
    }
    if (this.takenSamples === 0 && packet.has(AFTER_OVERFLOW | AFTER_TURN))
      this.breakBefore = packet.has(AFTER_OVERFLOW) ? "overflow" : "turn";
    const count = Math.min(maxCount, this.blockSamples - this.takenSamples);
    const startByte = this.takenSamples * codec.sampleBytes;
    for (let c = 0; c < channels.length; c++) {
      const samples = channels[c];
      one[0] = samples;
      codec.checkRoom(one, count);
      packet.planes[c].copy(codec.bytes, 0, startByte, startByte + count * codec.sampleBytes);
      codec.decode(one, 0, count);
      if (this.gain !== 1) scaleIq(samples, 0, this.gain, samples, 0, count);
      this.oscillators[c]?.mix(samples, 0, samples, 0, count);
    }
    this.takenSamples = (this.takenSamples + count) % this.blockSamples;
    if (this.takenSamples === 0) queue.shift();
    return count;
  }
}
