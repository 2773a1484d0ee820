import { pathFilterKernel } from "../../kernels/built/path-filter.js";
import { type Arena, addressOf, type Iq } from "../dsp/arena.js";
import type { Pulse } from "../dsp/pulses.js";
import { clearIq } from "../dsp/vector.js";
import { MAX_PATHS } from "./taps.js";

/** The most that the clocks slip over one segment: a straight line then errs by under −59 dB. */
export const MAX_DRIFT_SAMPLES = 1 / 32;
/** Rows of the pulse's table in one sample, and beyond either end for a segment's drift. */
const PHASES = 128;
const SPARE_ROWS = PHASES * MAX_DRIFT_SAMPLES;

/** A stretch of output over which the taps move in a straight line. Output n lies at time n + fraction. */
export interface Segment {
  samples: number;
  /** The taps are held for this many samples at a time. */
  hold: number;
  fraction: number;
  /** What `fraction` gains by the segment's end. */
  drift: number;
  /** Where it starts on the gains' lines. */
  afterKnot: number;
}

/** Folds any number of paths, each with a fractional delay, into one short filter and runs it. */
export class PathFilter {
  /** The taps of one path. */
  readonly span: number;
  private readonly tableAddress: number;
  private readonly tapsAddress: number;
  private readonly offsetsAddress: number;
  private readonly heldAddress: number;
  private tapCount = 0;

  constructor(arena: Arena, pulse: Pulse) {
    const { span } = pulse;
    const rows = PHASES + 2 * SPARE_ROWS;
    const table = arena.f32(4 * span * rows);
    for (let k = 0; k < span; k++) {
      const valueAt = (row: number): number => pulse.at((row - SPARE_ROWS) / PHASES + span / 2 - 1 - k);
      for (let row = 0, value = valueAt(0); row < rows; row++) {
        const next = valueAt(row + 1);
        table.set([value, value, next - value, next - value], 4 * (row * span + k));
        value = next;
      }
    }
    this.span = span;
    this.tableAddress = addressOf(table, 4 * span * SPARE_ROWS);
    this.tapsAddress = addressOf(arena.f32(4 * span * MAX_PATHS));
    this.offsetsAddress = addressOf(arena.i32(span * MAX_PATHS));
    this.heldAddress = addressOf(arena.f32(2 * span * MAX_PATHS));
  }

  /** Takes the addresses of the paths' delays in samples, longest first, and of their gains' lines. */
  lay(delaysAddress: number, linesAddress: number, pathCount: number, segment: Segment): void {
    this.tapCount = pathFilterKernel.lay(
      delaysAddress,
      linesAddress,
      pathCount,
      this.tableAddress,
      this.span,
      PHASES,
      segment.fraction,
      segment.fraction + segment.drift,
      segment.afterKnot,
      segment.afterKnot + segment.samples,
      this.tapsAddress,
      this.offsetsAddress,
    );
  }

  /** Writes the segment's outputs from `first`, and may spoil 7 more. Its time 0 is x[start]. */
  run(x: Iq, start: number, segment: Segment, first: number, out: Iq, outStart: number, count: number): void {
    if (this.tapCount === 0) {
      clearIq(out, outStart, count);
      return;
    }
    pathFilterKernel.convolve(
      addressOf(x.re, start),
      addressOf(x.im, start),
      this.tapsAddress,
      this.offsetsAddress,
      this.tapCount,
      this.heldAddress,
      segment.samples,
      segment.hold,
      first,
      addressOf(out.re, outStart),
      addressOf(out.im, outStart),
      count,
    );
  }
}
