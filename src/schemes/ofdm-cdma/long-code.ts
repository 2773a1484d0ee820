import { Mulberry32 } from "../../dsp/random.js";

const generator = new Mulberry32(0);

/**
 * Writes a user's chips for one frame: two words a symbol, subcarrier 0 in the first one's highest bit,
 * with 1 for −1. They are Mulberry32's output under a key, which is word `user` (from 0) of Mulberry32
 * under the frame number. This is part of the air format.
 */
export function fillLongCode(user: number, frameNumber: number, chips: Int32Array): void {
  generator.rekey(frameNumber);
  for (let skipped = 0; skipped < user; skipped++) generator.nextWord();
  generator.rekey(generator.nextWord());
  for (let n = 0; n < chips.length; n++) chips[n] = generator.nextWord();
}
