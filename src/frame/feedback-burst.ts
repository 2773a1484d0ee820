// A feedback message on the air, in chips: preamble | message and CRC-32, coded like a header | guard.
import type { Arena, Iq } from "../dsp/arena.js";
import { CHIP_MARGIN } from "../dsp/chip-channel.js";
import { scaleIq } from "../dsp/vector.js";
import { crc32 } from "../fec/crc.js";
import { BURST_GUARD_CHIPS, burstBodyChips, FEEDBACK_CRC_BYTES, type FeedbackFormat } from "./feedback.js";
import { type BurstShape, Preamble } from "./preamble.js";
import { ChipRepeater, ShortBlockCodec, shortBlockCodedBits } from "./short-block.js";

const SYNC_KEY = 0x6261636b;
const ROLL_OFF = 0.22;
/** Echoes are raked up to 20 µs, the length of ITU's longest channel, and never fewer than 8 chips. */
const DELAY_SPAN_SECONDS = 20e-6;

/** Fills the last four bytes with the CRC-32 of those before. */
export function sealMessage(sealed: Uint8Array): void {
  const end = sealed.length - FEEDBACK_CRC_BYTES;
  const crc = crc32(sealed, 0, end);
  for (let n = 0; n < FEEDBACK_CRC_BYTES; n++) sealed[end + n] = crc >>> (8 * n);
}

export function isSealed(sealed: Uint8Array): boolean {
  const end = sealed.length - FEEDBACK_CRC_BYTES;
  const crc = crc32(sealed, 0, end);
  for (let n = 0; n < FEEDBACK_CRC_BYTES; n++)
    if (sealed[end + n] !== ((crc >>> (8 * n)) & 0xff)) return false;
  return true;
}

export class FeedbackBurst {
  readonly shape: BurstShape;
  readonly preamble: Preamble;
  readonly bodyChips: number;
  /** What `modulate` sends and `decode` fills. */
  readonly message: Uint8Array;
  /** Preamble and body, of unit power. The body is zero until `modulate`. */
  readonly chips: Iq;
  private readonly codec: ShortBlockCodec;
  private readonly repeater: ChipRepeater;

  constructor(arena: Arena, format: FeedbackFormat) {
    const { chipRateHz, maxCfoHz, messageBytes, preambleChips } = format;
    const sealedBytes = messageBytes + FEEDBACK_CRC_BYTES;
    this.bodyChips = burstBodyChips(format);
    this.shape = {
      chipRateHz,
      maxCfoHz,
      preambleChips,
      rollOff: ROLL_OFF,
      frameChips: preambleChips + this.bodyChips + BURST_GUARD_CHIPS,
      delaySpanChips: Math.min(96, Math.max(8, Math.ceil(DELAY_SPAN_SECONDS * chipRateHz))),
    };
    this.preamble = new Preamble(arena, preambleChips, SYNC_KEY);
    this.codec = new ShortBlockCodec(arena, sealedBytes);
    this.repeater = new ChipRepeater(arena, shortBlockCodedBits(sealedBytes), this.bodyChips);
    this.message = this.codec.bytes.subarray(0, messageBytes);
    this.chips = arena.iq(preambleChips + this.bodyChips, CHIP_MARGIN);
    scaleIq(this.preamble.chips, 0, 1, this.chips, 0, preambleChips);
  }

  modulate(): void {
    sealMessage(this.codec.bytes);
    this.codec.encode(this.repeater.signs);
    this.repeater.write(1, this.chips, this.shape.preambleChips);
  }

  /** From the body's equalised chips; returns whether the CRC passes. */
  decode(equalised: Iq): boolean {
    this.repeater.gather(equalised);
    this.codec.decode(this.repeater.llrs);
    return isSealed(this.codec.bytes);
  }
}
