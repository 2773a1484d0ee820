import type { Arena, Iq } from "../dsp/arena.js";
import { scaleIq } from "../dsp/vector.js";
import { HEADER_CODED_BITS, type Header, HeaderCodec } from "./header.js";
import { Preamble } from "./preamble.js";
import { ChipRepeater } from "./short-block.js";

export interface LeadInShape {
  readonly preambleChips: number;
  readonly headerChips: number;
}

/** The chips that open a frame: the preamble, then the header. */
export class LeadIn {
  readonly preamble: Preamble;
  readonly codec: HeaderCodec;
  readonly repeater: ChipRepeater;
  private readonly preambleChips: number;
  private readonly amplitude: number;

  constructor(arena: Arena, { preambleChips, headerChips }: LeadInShape, chipPower: number) {
    this.preamble = new Preamble(arena, preambleChips);
    this.codec = new HeaderCodec(arena);
    this.repeater = new ChipRepeater(arena, HEADER_CODED_BITS, headerChips);
    this.preambleChips = preambleChips;
    this.amplitude = Math.sqrt(chipPower);
  }

  /** Writes the preamble at the start of a frame's chips. */
  writePreamble(frameChips: Iq): void {
    scaleIq(this.preamble.chips, 0, this.amplitude, frameChips, 0, this.preambleChips);
  }

  /** Writes the header behind it. */
  writeHeader(header: Readonly<Header>, frameChips: Iq): void {
    this.codec.encode(header, this.repeater.signs);
    this.repeater.write(this.amplitude, frameChips, this.preambleChips);
  }
}
