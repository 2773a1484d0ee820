import { polyphaseKernel } from "../../kernels/built/polyphase.js";
import { steadyFilterKernel } from "../../kernels/built/steady-filter.js";
import { roundUp } from "../common/units.js";
import { Arena, addressOf, type Iq } from "./arena.js";
import type { Pulse } from "./pulses.js";

/** Time is resolved to 1/512 of the pulse's unit or finer, which errs by under −55 dB. */
const PHASES_PER_UNIT = 512;
/** Where one phase serves this many outputs in a row, the kernel with lanes along the output is quicker. */
const LEAST_STEADY_OUTPUTS = 16;
const MOST_STEADY_TAPS = 512;
/** That kernel's scratch, which lasts only for a call, so that all filters share it. */
const SCRATCH_ADDRESS = addressOf(new Arena().f32(8 * 720));

/**
 * Filters samples and reads the result at any instants, in one step:
 * y(t) = Σ_n x[n]·pulse((t − n)/U)/U, with t in samples and U = samplesPerUnit. It keeps no history.
 * With a root-raised cosine it shapes chips (U = 1) or is the matched filter (U = samples a chip).
 */
export class PolyphaseFilter {
  /** y(t) reads the samples less than this far from t. */
  readonly reachSamples: number;
  private readonly taps: number;
  private readonly phaseBits: number;
  private readonly bankAddress: number;

  constructor(arena: Arena, pulse: Pulse, samplesPerUnit = 1) {
    const taps = roundUp(pulse.span * samplesPerUnit, 4);
    this.taps = taps;
    this.reachSamples = taps / 2 + 1;
    this.phaseBits = Math.max(1, Math.ceil(Math.log2(PHASES_PER_UNIT / samplesPerUnit)));
    const phases = 2 ** this.phaseBits;
    const bank = arena.f32(phases * taps);
    for (let phase = 0; phase < phases; phase++)
      for (let k = 0; k < taps; k++)
        bank[phase * taps + k] =
          pulse.at((phase / phases + taps / 2 - 1 - k) / samplesPerUnit) / samplesPerUnit;
    this.bankAddress = addressOf(bank);
  }

  /** Writes y(startTime + n·step) for n < count, with time as an index into `input`. */
  read(input: Iq, startTime: number, step: number, output: Iq, outputStart: number, count: number): void {
    if (count <= 0) return;
    // Half a phase is added so that the kernel's truncation picks the nearest one.
    const start = startTime - (this.taps / 2 - 1) + 0.5 / (1 << this.phaseBits);
    if (!(start >= 0 && Math.floor(start + (count - 1) * step) + this.taps <= input.re.length))
      throw new RangeError(`the filter would read outside its input, from time ${startTime}`);
    // The choice must not depend on `start` or `count`, since the two kernels round differently.
    const streams = step < 0.75 ? 2 : 1;
    const slip = Math.abs(streams * step - (step < 1.5 ? 1 : 2));
    if (slip * LEAST_STEADY_OUTPUTS * (1 << this.phaseBits) <= 1 && this.taps <= MOST_STEADY_TAPS) {
      steadyFilterKernel.interpolate(
        addressOf(input.re),
        addressOf(input.im),
        this.bankAddress,
        this.taps,
        this.phaseBits,
        start,
        step,
        SCRATCH_ADDRESS,
        addressOf(output.re, outputStart),
        addressOf(output.im, outputStart),
        count,
      );
      return;
    }
    polyphaseKernel.interpolate(
      addressOf(input.re),
      addressOf(input.im),
      this.bankAddress,
      this.taps,
      this.phaseBits,
      start,
      step,
      addressOf(output.re, outputStart),
      addressOf(output.im, outputStart),
      count,
    );
  }
}
