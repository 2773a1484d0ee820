// What the ends of the downlink tell each other about the loop.
//   A report, little-endian:  byte 0: codebook version    1: terminal    2-3: run id
//     4-5: low 16 bits of the number of the frame that was measured    6: SNR in dB, signed    7…: the channel
//   The header's scheme byte: the interleaver (low 6 bits), and the loop's state for one terminal (top 2).
import type { Arena } from "../dsp/arena.js";
import { packBits, unpackBits } from "../dsp/bits.js";
import type { FeedbackStatus } from "./feedback.js";

export const MOST_INDEX_BITS = 6;
export const REPORT_FRAME_MODULUS = 2 ** 16;
export const LOOP_STATES: readonly FeedbackStatus["state"][] = ["off", "open", "closed", "mismatch"];
const FIELD_BYTES = 7;
const SETUP_TAGS = 64;

/** The state is that of the terminal `frameNumber` modulo `users`. */
export function schemeBitsOf(index: number, state: FeedbackStatus["state"]): number {
  return index | (LOOP_STATES.indexOf(state) << MOST_INDEX_BITS);
}

export function indexOf(schemeBits: number): number {
  return schemeBits % 2 ** MOST_INDEX_BITS;
}

export function loopStateOf(schemeBits: number): FeedbackStatus["state"] {
  return LOOP_STATES[schemeBits >> MOST_INDEX_BITS];
}

/** Adds the codebook version to a header's setup tag, or takes it off, so that it shows with no way back. */
export function toggleVersion(setupTag: number, codebookVersion: number): number {
  return setupTag ^ (codebookVersion % SETUP_TAGS);
}

export function reportMessageBytes(reportBits: number): number {
  return FIELD_BYTES + Math.ceil(reportBits / 8);
}

/** A report's fields, to bytes and back. */
export class ReportMessage {
  codebookVersion = 0;
  terminal = 0;
  runId = 0;
  frameNumber = 0;
  snrDb = 0;
  /** The scheme's report, one bit a byte, filled up with zeros. */
  readonly bits: Uint8Array;
  readonly bytes: Uint8Array;
  private readonly fields: DataView;
  private readonly channel: Uint8Array;

  constructor(arena: Arena, reportBits: number) {
    this.bytes = arena.u8(reportMessageBytes(reportBits));
    this.fields = new DataView(this.bytes.buffer, this.bytes.byteOffset, FIELD_BYTES);
    this.channel = this.bytes.subarray(FIELD_BYTES);
    this.bits = arena.u8(8 * this.channel.length);
  }

  encode(): void {
    const { fields } = this;
    fields.setUint8(0, this.codebookVersion);
    fields.setUint8(1, this.terminal);
    fields.setUint16(2, this.runId, true);
    fields.setUint16(4, this.frameNumber, true);
    fields.setInt8(6, Math.max(-127, Math.min(127, Math.round(this.snrDb))));
    packBits(this.bits, this.channel);
  }

  /** Returns false if the message has another length. */
  decode(message: Uint8Array): boolean {
    const { bytes, fields } = this;
    if (message.length !== bytes.length) return false;
    bytes.set(message);
    this.codebookVersion = fields.getUint8(0);
    this.terminal = fields.getUint8(1);
    this.runId = fields.getUint16(2, true);
    this.frameNumber = fields.getUint16(4, true);
    this.snrDb = fields.getInt8(6);
    unpackBits(this.channel, this.bits);
    return true;
  }
}
