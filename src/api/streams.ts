// Transmitter, emulator and receiver as Node streams. Between them go blocks of samples, one Iq an antenna.
import type { Duplex } from "node:stream";
import { InputError } from "../common/errors.js";
import type { Iq } from "../dsp/arena.js";
import { payloadCapacityBytes } from "../frame/packet.js";
import { Reassembler } from "../link/payload/reassembler.js";
import { checkOptions } from "../plain/checks.js";
import { BlockStream } from "./block-stream.js";
import { Emulator, type EmulatorOptions } from "./emulator.js";
import { type Packet, Receiver, type ReceiverStatus } from "./receiver.js";
import { airFor, STATION_OPTIONS, type StationOptions, stationOf, streamsOf } from "./setup.js";
import { Transmitter } from "./transmitter.js";

const BLOCK_SAMPLES = 16_384;
const ZEROS_BYTES = 65_536;
/** A transmitter makes a frame or two ahead of the samples that it gives out. */
const FRAMES_AHEAD = 3;

export interface ByteStreamOptions extends StationOptions {
  /** The setup's stream that carries the bytes; the station's first by default. */
  readonly stream?: number;
}

/** Bytes from `startByte` up to but not including `endByte`, which is null where nobody knows it. */
export interface Gap {
  readonly startByte: number;
  readonly endByte: number | null;
  readonly cause: string;
}

export interface ReceiveStreamOptions extends ByteStreamOptions {
  /** Called when the samples have ended. Without it, a gap fails the stream. */
  readonly onEnd?: (result: ReceiverStatus & { readonly gaps: readonly Gap[] }) => void;
}

/** Bytes in, blocks of samples out. It waits for bytes, so no packet is idle, and ends with them. */
export function createTransmitStream(options: ByteStreamOptions = {}): Duplex {
  const { stream: chosen, ...station } = checkOptions(options, [...STATION_OPTIONS, "stream"]);
  const { layout, sampleRateHz } = airFor(station);
  const stream = chosen ?? streamsOf(layout, "senders", stationOf(layout, "senders", station.terminal))[0];
  const transmitter = new Transmitter({ ...station, dataStreams: [stream] });
  const frames = Math.ceil(BLOCK_SAMPLES / (layout.frameSeconds * sampleRateHz)) + FRAMES_AHEAD;
  const enoughBytes = frames * payloadCapacityBytes(layout.slots[stream]);
  return new BlockStream<Buffer>(
    transmitter,
    { readableObjectMode: true },
    {
      *take(bytes) {
        transmitter.write(bytes);
        while (transmitter.status.waitingBytes > enoughBytes) yield transmitter.read(BLOCK_SAMPLES);
      },
      *finish() {
        transmitter.end();
        for (
          let block = transmitter.read(BLOCK_SAMPLES);
          block[0].re.length > 0;
          block = transmitter.read(BLOCK_SAMPLES)
        )
          yield block;
      },
    },
  );
}

/** Blocks of samples in and out. */
export function createEmulatorStream(options: EmulatorOptions): Duplex {
  const emulator = new Emulator(options);
  return new BlockStream<Iq[]>(
    emulator,
    { objectMode: true },
    {
      take: (block) => [emulator.process(block)],
      finish: () => [emulator.end()],
    },
  );
}

/** Blocks of samples in, bytes out. Every byte comes at its own offset, with zeros where packets were lost. */
export function createReceiveStream(options: ReceiveStreamOptions = {}): Duplex {
  const {
    stream: chosen,
    onEnd,
    ...station
  } = checkOptions(options, [...STATION_OPTIONS, "stream", "onEnd"]);
  const { layout } = airFor(station);
  const own = streamsOf(layout, "listeners", stationOf(layout, "listeners", station.terminal));
  const stream = chosen ?? own[0];
  if (!own.includes(stream))
    throw new InputError(`this receiver has no stream ${stream}; valid: ${own.join(", ")}`);
  const receiver = new Receiver(station);
  /** Bytes, and the lengths of holes. */
  const ready: (Uint8Array | number)[] = [];
  const reassembler = new Reassembler({
    skip: (lengthBytes) => void ready.push(lengthBytes),
    write: (bytes, start, end) => void ready.push(bytes.subarray(start, end)),
  });

  function* bytesOf(packets: readonly Packet[]): Generator<Buffer> {
    for (const packet of packets.filter((each) => each.stream === stream))
      reassembler.take(
        { ...packet, length: packet.bytes.length, startsDatagram: false, endsDatagram: false },
        packet.runId,
      );
    for (const part of ready.splice(0))
      if (typeof part !== "number") yield Buffer.from(part);
      else
        for (let left = part; left > 0; left -= ZEROS_BYTES) yield Buffer.alloc(Math.min(left, ZEROS_BYTES));
  }

  return new BlockStream<Iq[]>(
    receiver,
    { writableObjectMode: true },
    {
      take: (block) => bytesOf(receiver.write(block)),
      *finish() {
        yield* bytesOf(receiver.end());
        const { gaps } = reassembler.outcome();
        if (onEnd) onEnd({ ...receiver.status, gaps });
        else if (gaps.length > 0)
          throw new Error(
            `incomplete stream: ${gaps.length} gap(s), the first from byte ${gaps[0].startByte}`,
          );
      },
    },
  );
}
