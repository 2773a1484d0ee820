// A terminal's sounding. Each symbol is W chips, repeated and moved up by k/(combs·W) cycles a chip, so
// terminal k has every combs-th tone to itself, whatever its delay within the window and its level.
import type { Arena, Iq } from "../dsp/arena.js";
import { fillChirp } from "../dsp/sequences.js";
import { multiplyConjugateIq, multiplyIq, sliceIq } from "../dsp/vector.js";
import { crc16 } from "../fec/crc.js";
import type { AccessPlan } from "./access.js";
import { TERMINAL_HEADER_BYTES, type TerminalHeader } from "./access-messages.js";
import { ShortBlockCodec, shortBlockCodedBits } from "./short-block.js";

const SEALED_BYTES = TERMINAL_HEADER_BYTES + 2;
const CODED_BITS = shortBlockCodedBits(SEALED_BYTES);

/** Turns a terminal's header into the chips of its symbols, before they are repeated, and back. */
export class SoundingCodec {
  /** A pilot symbol: a chirp, whose spectrum is flat. */
  readonly pilot: Iq;
  /** The header's symbols, one after another: what `encode` fills and `decode` reads. */
  readonly chips: Iq;
  private readonly symbols: readonly Iq[];
  private readonly block: ShortBlockCodec;
  private readonly headerBytes: Uint8Array;
  private readonly checked = new Uint8Array(TERMINAL_HEADER_BYTES + 4);
  private readonly checkedFields = new DataView(this.checked.buffer);
  private readonly coded: Float32Array;
  /** The coded bit on I of chip n, at 2n, and on Q, at 2n + 1. */
  private readonly codedBitAt: Int32Array;

  constructor(arena: Arena, { soundingSymbols, windowChips }: AccessPlan) {
    const count = (soundingSymbols / 2) * windowChips;
    this.pilot = fillChirp(arena.iq(windowChips));
    this.chips = arena.iq(count);
    this.symbols = Array.from({ length: soundingSymbols / 2 }, (_, symbol) =>
      sliceIq(this.chips, symbol * windowChips, windowChips),
    );
    this.block = new ShortBlockCodec(arena, SEALED_BYTES);
    this.headerBytes = this.block.bytes.subarray(0, TERMINAL_HEADER_BYTES);
    this.coded = arena.f32(CODED_BITS);
    this.codedBitAt = Int32Array.from({ length: 2 * count }, (_, place) =>
      2 * count < CODED_BITS ? Math.floor((place * CODED_BITS) / (2 * count)) : place % CODED_BITS,
    );
  }

  encode(header: TerminalHeader, terminal: number, frameNumber: number): void {
    const { block, chips, coded, codedBitAt, pilot } = this;
    header.write(this.headerBytes);
    block.fields.setUint16(TERMINAL_HEADER_BYTES, this.checkOf(terminal, frameNumber), true);
    block.encode(coded);
    for (let n = 0; n < chips.re.length; n++) {
      chips.re[n] = Math.SQRT1_2 * coded[codedBitAt[2 * n]];
      chips.im[n] = Math.SQRT1_2 * coded[codedBitAt[2 * n + 1]];
    }
    for (const symbol of this.symbols) multiplyIq(symbol, pilot, symbol, pilot.re.length);
  }

  /** Fills `header` and returns true if it is this terminal's, of this frame. It spoils `chips`. */
  decode(header: TerminalHeader, terminal: number, frameNumber: number): boolean {
    const { block, chips, coded, codedBitAt, pilot } = this;
    for (const symbol of this.symbols) multiplyConjugateIq(symbol, pilot, symbol, pilot.re.length);
    coded.fill(0);
    for (let n = 0; n < chips.re.length; n++) {
      coded[codedBitAt[2 * n]] += chips.re[n];
      coded[codedBitAt[2 * n + 1]] += chips.im[n];
    }
    block.decode(coded);
    if (block.fields.getUint16(TERMINAL_HEADER_BYTES, true) !== this.checkOf(terminal, frameNumber))
      return false;
    header.read(this.headerBytes);
    return true;
  }

  /** The CRC also covers the frame's number and the terminal's, which are not sent. */
  private checkOf(terminal: number, frameNumber: number): number {
    this.checked.set(this.headerBytes);
    this.checkedFields.setUint32(TERMINAL_HEADER_BYTES, frameNumber | (terminal << 24), true);
    return crc16(this.checked, 0, this.checked.length);
  }
}
