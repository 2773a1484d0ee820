// The pseudo-random patterns that `key` picks. They are part of the air format.
import type { Arena } from "../../dsp/arena.js";
import { Mulberry32 } from "../../dsp/random.js";
import { formatOf, type SmrcmParameters } from "./parameters.js";

/**
 * Each layer's spreading and interleaving as one table. With π the layer's permutation, chip j carries
 * the coded bit k = ⌊π[j]/S⌋ with the sign (−1)^π[j], and its entry is 2·k + π[j] mod 2.
 * One generator draws the permutations in the order of the layers.
 */
export function chipTables(arena: Arena, parameters: SmrcmParameters): Int32Array[] {
  const { users, spreading, key } = parameters;
  const random = new Mulberry32(key);
  return Array.from({ length: 2 * users }, () => {
    const table = random.permutation(arena.i32(formatOf(parameters).chipCount));
    for (let j = 0; j < table.length; j++) table[j] = 2 * Math.floor(table[j] / spreading) + (table[j] & 1);
    return table;
  });
}
