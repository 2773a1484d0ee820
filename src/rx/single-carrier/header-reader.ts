import { vectorKernel } from "../../../kernels/built/vector.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { HEADER_CODED_BITS, type Header } from "../../frame/header.js";
import type { LeadIn, LeadInShape } from "../../frame/lead-in.js";
import type { TrainingEstimator } from "./training.js";

/** Noise agrees with a given header by this many standard deviations once in 10⁹ tries. */
const MATCH_DEVIATIONS = 6;

/** Reads the header with a rake over the paths that the preamble showed. */
export class HeaderReader {
  private readonly leadIn: LeadIn;
  private readonly preambleChips: number;
  private readonly combined: Iq;

  constructor(arena: Arena, frame: LeadInShape, leadIn: LeadIn) {
    this.leadIn = leadIn;
    this.preambleChips = frame.preambleChips;
    this.combined = arena.iq(frame.headerChips);
  }

  /**
   * Fills `header` and returns true if it passes its check: the CRC, or else a match with the header
   * that is `expected` here. The match holds through a fade that the decoder alone would not.
   */
  read(
    received: Iq,
    training: TrainingEstimator,
    expected: Readonly<Header> | undefined,
    header: Header,
  ): boolean {
    const { combined, leadIn } = this;
    training.rake(received, this.preambleChips, combined, combined.re.length);
    leadIn.repeater.gather(combined);
    const llrs = addressOf(leadIn.repeater.llrs);
    const energy = vectorKernel.dot(llrs, llrs, HEADER_CODED_BITS);
    if (!(energy > 0)) return false;
    if (leadIn.codec.decode(leadIn.repeater.llrs, header)) return true;
    if (expected === undefined) return false;
    leadIn.codec.encode(expected, leadIn.repeater.signs);
    const agreement = vectorKernel.dot(llrs, addressOf(leadIn.repeater.signs), HEADER_CODED_BITS);
    if (agreement < MATCH_DEVIATIONS * Math.sqrt(energy)) return false;
    Object.assign(header, expected);
    return true;
  }
}
