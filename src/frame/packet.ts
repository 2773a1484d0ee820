// A packet fills one slot: marks and stream (1 byte), length (2), offset (4), payload, CRC-32 (4).
// Numbers are little-endian. The whole is whitened, so that no payload makes the signal peaky.
import { InputError } from "../common/errors.js";
import type { Arena } from "../dsp/arena.js";
import { countBitErrors, packBits, unpackBits } from "../dsp/bits.js";
import { Mulberry32 } from "../dsp/random.js";
import { crc32 } from "../fec/crc.js";
import type { Slot } from "../schemes/scheme.js";
import type { Chunk } from "./payload.js";

const HEAD_BYTES = 7;
const CRC_BYTES = 4;
const MAX_PAYLOAD_BYTES = 0xffff;
const STREAM_MASK = 0x1f;
const STARTS_DATAGRAM = 0x20;
const ENDS_DATAGRAM = 0x40;
const ENDS_STREAM = 0x80;
/** Sets the pattern's keys apart from the whitening's, which lie below it. */
const PATTERN_KEY = 2 ** 31;

export function payloadCapacityBytes(slot: Slot): number {
  return Math.min(Math.floor(slot.infoBits / 8) - HEAD_BYTES - CRC_BYTES, MAX_PAYLOAD_BYTES);
}

export function checkRoomForPackets(slots: readonly Slot[]): void {
  const small = slots.find((slot) => payloadCapacityBytes(slot) < 1);
  if (small === undefined) return;
  const neededBits = 8 * (HEAD_BYTES + CRC_BYTES + 1);
  throw new InputError(
    `these settings leave ${small.infoBits} bits in a packet, which needs ${neededBits} or more: ` +
      "make packets longer or spread less",
  );
}

/** Turns one slot's chunks into information bits, and back. */
export class PacketCodec {
  /** What `encode` sends and `decode` fills. Its bytes are part of the packet. */
  readonly chunk: Chunk;
  private readonly packet: Uint8Array;
  private readonly fields: DataView;
  private readonly pattern: Uint8Array;
  private readonly generator = new Mulberry32(0);

  constructor(arena: Arena, slot: Slot, stream: number) {
    const capacity = payloadCapacityBytes(slot);
    this.packet = arena.u8(HEAD_BYTES + capacity + CRC_BYTES);
    this.fields = new DataView(this.packet.buffer, this.packet.byteOffset, this.packet.length);
    this.pattern = arena.u8(capacity);
    this.chunk = {
      stream,
      bytes: this.packet.subarray(HEAD_BYTES, HEAD_BYTES + capacity),
      length: 0,
      offsetBytes: 0,
      startsDatagram: false,
      endsDatagram: false,
      endsStream: false,
    };
  }

  /** Writes the test pattern, which depends only on the frame number and the stream. */
  writePattern(frameNumber: number, out: Uint8Array): void {
    out.fill(0);
    this.addSequence(PATTERN_KEY, frameNumber, out);
  }

  encode(frameNumber: number, bits: Uint8Array): void {
    const { chunk, fields, packet } = this;
    const crcAt = packet.length - CRC_BYTES;
    packet[0] =
      (chunk.stream & STREAM_MASK) |
      (chunk.startsDatagram ? STARTS_DATAGRAM : 0) |
      (chunk.endsDatagram ? ENDS_DATAGRAM : 0) |
      (chunk.endsStream ? ENDS_STREAM : 0);
    fields.setUint16(1, chunk.length, true);
    fields.setUint32(3, chunk.offsetBytes, true);
    chunk.bytes.fill(0, chunk.length);
    fields.setUint32(crcAt, crc32(packet, 0, crcAt), true);
    this.addSequence(0, frameNumber, packet);
    unpackBits(packet, bits);
    bits.fill(0, 8 * packet.length);
  }

  /** Returns whether the packet is sound. The chunk's bytes are filled either way. */
  decode(frameNumber: number, bits: Uint8Array): boolean {
    const { chunk, fields, packet } = this;
    const crcAt = packet.length - CRC_BYTES;
    packBits(bits, packet);
    this.addSequence(0, frameNumber, packet);
    chunk.length = fields.getUint16(1, true);
    chunk.offsetBytes = fields.getUint32(3, true);
    chunk.startsDatagram = (packet[0] & STARTS_DATAGRAM) !== 0;
    chunk.endsDatagram = (packet[0] & ENDS_DATAGRAM) !== 0;
    chunk.endsStream = (packet[0] & ENDS_STREAM) !== 0;
    return (
      fields.getInt32(crcAt, true) === (crc32(packet, 0, crcAt) | 0) &&
      (packet[0] & STREAM_MASK) === (chunk.stream & STREAM_MASK) &&
      chunk.length <= chunk.bytes.length
    );
  }

  /** The bits of the last decoded payload that differ from the test pattern. */
  patternErrors(frameNumber: number): number {
    this.writePattern(frameNumber, this.pattern);
    return countBitErrors(this.pattern, this.chunk.bytes);
  }

  /** XORs the bytes of a generator's words, lowest first, onto `bytes`. */
  private addSequence(keyBase: number, frameNumber: number, bytes: Uint8Array): void {
    this.generator.rekey(keyBase + this.chunk.stream * 2 ** 20 + frameNumber);
    let word = 0;
    for (let n = 0; n < bytes.length; n++) {
      word = (n & 3) === 0 ? this.generator.nextWord() | 0 : word >> 8;
      bytes[n] ^= word;
    }
  }
}
