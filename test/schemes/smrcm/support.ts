import { applySettings } from "../../../src/common/settings.js";
import { Mulberry32, Random } from "../../../src/dsp/random.js";
import { smrcm } from "../../../src/schemes/smrcm/index.js";
import { Modulator } from "../../../src/schemes/smrcm/modulator.js";
import { formatOf } from "../../../src/schemes/smrcm/parameters.js";
import { arena } from "../../dsp/signals.js";

/** From "key=value key=value". */
export function parametersOf(settings = "") {
  const entries = [...settings.matchAll(/(\w+)=(\S+)/g)].map(([, key, value]) => [key, value]);
  return applySettings(smrcm.parameters, Object.fromEntries(entries));
}

/** A modulator that has sent one frame of random bits. */
export function sentFrame(parameters) {
  const modulator = new Modulator(arena, parameters);
  const random = new Random(5);
  for (const bits of modulator.bits) random.bits(bits);
  modulator.modulate();
  return modulator;
}

/** π of each layer. */
export function permutationsOf(parameters) {
  const random = new Mulberry32(parameters.key);
  const { chipCount } = formatOf(parameters);
  return Array.from({ length: 2 * parameters.users }, () => random.permutation(new Int32Array(chipCount)));
}

export function largestDifference(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return Array.from(a).reduce((worst, value, n) => Math.max(worst, Math.abs(value - b[n])), 0);
}
