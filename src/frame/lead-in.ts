import type { Arena, Iq } from "../dsp/arena.js";
import { Mulberry32 } from "../dsp/random.js";
import { fillChirp, fillRandomQpsk } from "../dsp/sequences.js";
import { addIq, clearIq, multiplyConjugateIq, multiplyIq, scaleIq, sliceIq } from "../dsp/vector.js";
import { HEADER_CODED_BITS, type Header, HeaderCodec } from "./header.js";
import type { SingleCarrierFrame } from "./single-carrier.js";

const SYNC_KEY = 0x73796e63;
const HEADER_SCRAMBLER_KEY = 0x68656164;
const HEADER_SYMBOLS = HEADER_CODED_BITS / 2;

/**
 * The chips that open a single-carrier frame. The preamble is a chirp, which one correlator finds at
 * any carrier offset, and then a sync sequence, which tells that offset from a delay. The header's
 * coded bits, first half on I and second on Q, repeat to fill their chips and are scrambled.
 */
export class LeadIn {
  /** Of unit power. */
  readonly preamble: Iq;
  readonly chirp: Iq;
  readonly sync: Iq;
  readonly codec: HeaderCodec;
  /** The header's coded bits as ±1, as last written. */
  readonly signs: Float32Array;
  /** Soft values of those bits, as last gathered. */
  readonly llrs: Float32Array;
  private readonly signSymbols: Iq;
  private readonly llrSymbols: Iq;
  private readonly scrambler: Iq;
  private readonly headerChips: Iq;
  private readonly amplitude: number;

  constructor(arena: Arena, { preambleChips, headerChips, payload }: SingleCarrierFrame) {
    const half = preambleChips / 2;
    const asSymbols = (values: Float32Array): Iq => ({
      re: values.subarray(0, HEADER_SYMBOLS),
      im: values.subarray(HEADER_SYMBOLS),
    });
    this.preamble = arena.iq(preambleChips);
    this.chirp = fillChirp(sliceIq(this.preamble, 0, half));
    this.sync = fillRandomQpsk(new Mulberry32(SYNC_KEY), sliceIq(this.preamble, half, half));
    this.codec = new HeaderCodec(arena);
    this.signs = arena.f32(HEADER_CODED_BITS);
    this.llrs = arena.f32(HEADER_CODED_BITS);
    this.signSymbols = asSymbols(this.signs);
    this.llrSymbols = asSymbols(this.llrs);
    this.scrambler = fillRandomQpsk(new Mulberry32(HEADER_SCRAMBLER_KEY), arena.iq(headerChips));
    this.headerChips = arena.iq(headerChips);
    this.amplitude = Math.sqrt(payload.meanPower);
  }

  /** Writes the preamble at the start of a frame's chips, at the payload's mean power. */
  writePreamble(frameChips: Iq): void {
    scaleIq(this.preamble, 0, this.amplitude, frameChips, 0, this.preamble.re.length);
  }

  /** Writes the header behind the preamble, at the same power. */
  writeHeader(header: Readonly<Header>, frameChips: Iq): void {
    const { headerChips } = this;
    const count = headerChips.re.length;
    this.codec.encode(header, this.signs);
    for (let n = 0; n < count; n += HEADER_SYMBOLS)
      scaleIq(this.signSymbols, 0, Math.SQRT1_2, headerChips, n, Math.min(HEADER_SYMBOLS, count - n));
    multiplyIq(headerChips, this.scrambler, headerChips, count);
    scaleIq(headerChips, 0, this.amplitude, frameChips, this.preamble.re.length, count);
  }

  /** Descrambles the header's equalised chips and sums their repeats into `llrs`. */
  gatherHeader(equalised: Iq): void {
    const { headerChips } = this;
    const count = headerChips.re.length;
    multiplyConjugateIq(equalised, this.scrambler, headerChips, count);
    clearIq(this.llrSymbols);
    for (let n = 0; n < count; n += HEADER_SYMBOLS)
      addIq(headerChips, n, 1, this.llrSymbols, 0, Math.min(HEADER_SYMBOLS, count - n));
  }
}
