// An interleaver is stored as its order: order[M·n + m] is the subcarrier of chip n of bit m.
import type { WordSource } from "../../dsp/random.js";
import { BIT_CHIPS, type McParameters, SUBCARRIERS, SYMBOL_BITS } from "./parameters.js";

const RECTANGULAR_STRIDES = [16, 8, 32, 4, 64, 2];
/** Those that fill a rectangle come first; the others leave a ragged last row. */
const BLOCK_STRIDES = [
  ...RECTANGULAR_STRIDES,
  ...Array.from({ length: SUBCARRIERS - 3 }, (_, i) => i + 3).filter((d) => !RECTANGULAR_STRIDES.includes(d)),
];

/** The subcarriers carry the chips c = N·m + n in the order 0, d, 2d, …, then 1, 1 + d, …, and so on. */
export function fillStride(stride: number, order: Int32Array): Int32Array {
  let subcarrier = 0;
  for (let first = 0; first < stride; first++)
    for (let chip = first; chip < SUBCARRIERS; chip += stride)
      order[SYMBOL_BITS * (chip % BIT_CHIPS) + Math.floor(chip / BIT_CHIPS)] = subcarrier++;
  return order;
}

/** Each bit keeps its comb of subcarriers, and shuffles its chips over it. */
function fillShuffledComb(random: WordSource, order: Int32Array): void {
  const teeth = new Int32Array(BIT_CHIPS);
  for (let m = 0; m < SYMBOL_BITS; m++) {
    random.permutation(teeth);
    for (let n = 0; n < BIT_CHIPS; n++) order[SYMBOL_BITS * n + m] = SYMBOL_BITS * teeth[n] + m;
  }
}

/** Entries are drawn from `random` in turn, so a smaller codebook is the start of a larger one. */
export function fillInterleaver(
  kind: McParameters["interleaver"],
  entry: number,
  random: WordSource,
  order: Int32Array,
): void {
  if (kind === "none") fillStride(1, order);
  else if (kind === "block") fillStride(BLOCK_STRIDES[entry], order);
  else if (kind === "random" || kind === "mass") random.permutation(order);
  else if (entry === 0) fillStride(BIT_CHIPS, order);
  else fillShuffledComb(random, order);
}
