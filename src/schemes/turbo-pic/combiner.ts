import { multiuserKernel } from "../../../kernels/built/multiuser.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import type { CombinedFrame } from "../array.js";
import type { CodeSet } from "./codes.js";
import { formatOf, type PicParameters, widthOf } from "./parameters.js";

/** A run of coded bits over which the channel is constant. */
export interface Segment {
  readonly firstBit: number;
  readonly bitCount: number;
  /** Where its first row starts in an array of rows. */
  readonly start: number;
  /** The address of its R. */
  readonly matrix: number;
}

/** Despreading and maximal-ratio combining: from chips and gains to y and R. */
export class Combiner implements CombinedFrame {
  readonly width: number;
  readonly outputs: Float32Array;
  readonly correlations: Float32Array;
  readonly segments: readonly Segment[];
  /** A row of gains for each segment and antenna. */
  private readonly gainRows: Iq;

  constructor(
    arena: Arena,
    private readonly parameters: PicParameters,
    private readonly codes: CodeSet,
    segmentBits: number,
  ) {
    if (!Number.isInteger(segmentBits) || segmentBits < 1)
      throw new RangeError(`segmentBits must be a whole number >= 1, got ${segmentBits}`);
    const { users, antennas, codedBits } = formatOf(parameters);
    const width = widthOf(parameters);
    const segmentCount = Math.ceil(codedBits / segmentBits);
    this.width = width;
    this.outputs = arena.f32(codedBits * width);
    this.correlations = arena.f32(segmentCount * users * width);
    this.gainRows = arena.iq(segmentCount * antennas * width);
    this.segments = Array.from({ length: segmentCount }, (_, segment) => ({
      firstBit: segment * segmentBits,
      bitCount: Math.min(segmentBits, codedBits - segment * segmentBits),
      start: segment * segmentBits * width,
      matrix: addressOf(this.correlations, segment * users * width),
    }));
  }

  /** Takes the gains, and writes R. */
  correlate(gains: Iq, present: Uint8Array): void {
    const { users, antennas } = this.parameters;
    const { width } = this;
    const count = this.segments.length;
    const re = addressOf(this.gainRows.re);
    const im = addressOf(this.gainRows.im);
    multiuserKernel.gainRows(addressOf(gains.re), addressOf(present), count, users, antennas, width, re);
    multiuserKernel.gainRows(addressOf(gains.im), addressOf(present), count, users, antennas, width, im);
    const codes = addressOf(this.codes.correlations);
    multiuserKernel.correlate(re, im, codes, count, users, antennas, width, addressOf(this.correlations));
  }

  /** Writes y, with the gains that `correlate` took. */
  despread(received: readonly Iq[]): void {
    const { antennas, spreading } = this.parameters;
    const { width, segments, gainRows, outputs } = this;
    const chipCount = (outputs.length / width) * spreading;
    if (received.length !== antennas)
      throw new RangeError(`expected ${antennas} antennas, got ${received.length}`);
    outputs.fill(0);
    for (let antenna = 0; antenna < antennas; antenna++) {
      const { re, im } = received[antenna];
      if (re.length < chipCount) throw new RangeError(`a frame has ${chipCount} chips, got ${re.length}`);
      for (let index = 0; index < segments.length; index++) {
        const { firstBit, bitCount, start } = segments[index];
        const row = (index * antennas + antenna) * width;
        multiuserKernel.addAntenna(
          addressOf(re, firstBit * spreading),
          addressOf(im, firstBit * spreading),
          addressOf(this.codes.chips),
          spreading,
          addressOf(gainRows.re, row),
          addressOf(gainRows.im, row),
          width,
          addressOf(outputs, start),
          bitCount,
        );
      }
    }
  }

  /** out = base + gain·M·x for each bit of a segment. `matrix` is an address; `out` may be `base`. */
  transform(
    segment: Segment,
    matrix: number,
    x: Float32Array,
    gain: number,
    base: Float32Array,
    out: Float32Array,
  ): void {
    const { start, bitCount } = segment;
    multiuserKernel.transform(
      matrix,
      this.parameters.users,
      this.width,
      addressOf(x, start),
      gain,
      addressOf(base, start),
      addressOf(out, start),
      bitCount,
    );
  }
}
