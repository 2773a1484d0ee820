// The frame header: 9 bytes, little-endian, under a rate-1/3 code of constraint length 7.
//   byte 0: version (low 4 bits), top 4 bits of the frame number    bytes 1-2: its low 16 bits
//   bytes 3-4: run id    byte 5: setup tag (low 6 bits), pattern (bit 6), last (bit 7)
//   byte 6: the scheme's own bits    bytes 7-8: CRC-16 of all before
import type { Arena } from "../dsp/arena.js";
import { crc16 } from "../fec/crc.js";
import type { Slot } from "../schemes/scheme.js";
import { ShortBlockCodec, shortBlockCodedBits } from "./short-block.js";

export const AIR_FORMAT_VERSION = 1;
export const FRAME_NUMBER_MODULUS = 2 ** 20;
/** A terminal's call has no version field: the tags from this one up mark those of later air formats. */
export const SETUP_TAG_MODULUS = 61;

const HEADER_BYTES = 9;
const CRC_AT = 7;
export const HEADER_CODED_BITS = shortBlockCodedBits(HEADER_BYTES);

export interface Header {
  version: number;
  frameNumber: number;
  runId: number;
  setupTag: number;
  /** Every slot carries the test pattern. */
  isPattern: boolean;
  /** The transmitter stops after this frame. */
  isLast: boolean;
  schemeBits: number;
}

export function blankHeader(): Header {
  return {
    version: AIR_FORMAT_VERSION,
    frameNumber: 0,
    runId: 0,
    setupTag: 0,
    isPattern: false,
    isLast: false,
    schemeBits: 0,
  };
}

/** Six bits that most changes of the packets' size alter, so that a receiver can say why none passes. */
export function setupTagOf(slots: readonly Slot[]): number {
  return slots.reduce((tag, slot) => (2 * tag + slot.infoBits) % SETUP_TAG_MODULUS, 0);
}

/** Turns headers into coded bits, and back. */
export class HeaderCodec {
  private readonly block: ShortBlockCodec;

  constructor(arena: Arena) {
    this.block = new ShortBlockCodec(arena, HEADER_BYTES);
  }

  /** Writes the coded bits as +1 for 0 and −1 for 1. */
  encode(header: Readonly<Header>, signs: Float32Array): void {
    const { bytes, fields } = this.block;
    bytes[0] = header.version | ((header.frameNumber >> 16) << 4);
    fields.setUint16(1, header.frameNumber, true);
    fields.setUint16(3, header.runId, true);
    bytes[5] = header.setupTag | (header.isPattern ? 0x40 : 0) | (header.isLast ? 0x80 : 0);
    bytes[6] = header.schemeBits;
    fields.setUint16(CRC_AT, crc16(bytes, 0, CRC_AT), true);
    this.block.encode(signs);
  }

  /** Fills `header` and returns true if the CRC passes. `llrs` may have any scale. */
  decode(llrs: Float32Array, header: Header): boolean {
    const { bytes, fields } = this.block;
    this.block.decode(llrs);
    if (fields.getUint16(CRC_AT, true) !== crc16(bytes, 0, CRC_AT)) return false;
    header.version = bytes[0] & 0x0f;
    header.frameNumber = ((bytes[0] >> 4) << 16) | fields.getUint16(1, true);
    header.runId = fields.getUint16(3, true);
    header.setupTag = bytes[5] & 0x3f;
    header.isPattern = (bytes[5] & 0x40) !== 0;
    header.isLast = (bytes[5] & 0x80) !== 0;
    header.schemeBits = bytes[6];
    return true;
  }
}
