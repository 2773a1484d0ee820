// The OFDM symbol that the multicarrier waveforms share. Time counts in chips of 1/chipRateHz, so the
// body of a symbol lasts `subcarriers` chips:   taper | prefix | body | taper, under the next symbol's.
import { InputError } from "../common/errors.js";
import { real, whole } from "../common/parameters.js";
import type { GridFormat } from "../schemes/grid.js";

/** Symbols are made and read at this many samples a chip, so half of the FFT's bins are guard carriers. */
export const OFDM_SAMPLES_PER_CHIP = 2;
/** The signal's width in chip rates, with its skirts. */
export const OFDM_BANDWIDTH = 1.25;
/** A burst begins and ends with this much silence, in which the resampler's tails die. */
export const OFDM_EDGE_CHIPS = 4;

/** For a waveform's schema. */
export const ofdmKeys = {
  prefixChips: whole("cyclic prefix, chips; it must hold the delay spread", { min: 2, max: 64, default: 12 }),
  taperChips: whole("overlap in which one OFDM symbol fades into the next, chips", {
    min: 0,
    max: 32,
    default: 8,
  }),
  backoffDb: real("mean power below full scale, dB", { min: 0, max: 60, default: 15 }),
};

export interface Numerology {
  readonly chipRateHz: number;
  readonly subcarriers: number;
  readonly fftSize: number;
  readonly prefixChips: number;
  readonly taperChips: number;
  /** From the start of one symbol to the start of the next. */
  readonly symbolChips: number;
}

export function numerologyOf(
  { chipRateHz, subcarriers }: Pick<GridFormat, "chipRateHz" | "subcarriers">,
  { prefixChips, taperChips }: Pick<Numerology, "prefixChips" | "taperChips">,
): Numerology {
  if (subcarriers < 16 || !Number.isInteger(Math.log2(subcarriers)))
    throw new InputError(`on the air, the subcarriers must be a power of two from 16, got ${subcarriers}`);
  if (prefixChips + taperChips > subcarriers)
    throw new InputError(
      `prefixChips and taperChips may add up to ${subcarriers}, got ${prefixChips + taperChips}`,
    );
  return {
    chipRateHz,
    subcarriers,
    fftSize: OFDM_SAMPLES_PER_CHIP * subcarriers,
    prefixChips,
    taperChips,
    symbolChips: taperChips + prefixChips + subcarriers,
  };
}

/** A subcarrier's distance from the carrier, in spacings. DC stays empty. */
export function binOf(subcarrier: number, subcarriers: number): number {
  return subcarrier - subcarriers / 2 + (subcarrier < subcarriers / 2 ? 0 : 1);
}
