// The pseudo-random patterns that `key` picks. They are part of the air format.
import type { Iq } from "../../dsp/arena.js";
import { Mulberry32 } from "../../dsp/random.js";
import { fillRandomQpsk } from "../../dsp/sequences.js";
import type { CiParameters } from "./parameters.js";

const SCRAMBLER_MASK = 0x53435241;
const BIT_INTERLEAVER_MASK = 0x42495453;

/** CIP(L,Q): a shuffle of blocks of L, then another inside each window of Q. Y[j] = X[map[j]]. */
export function cipMap(length: number, L: number, Q: number, key: number): Int32Array {
  const random = new Mulberry32(key);
  const blocks = random.permutation(new Int32Array(length / L));
  const window = new Int32Array(Q);
  const map = new Int32Array(length);
  for (let start = 0; start < length; start += Q) {
    random.permutation(window);
    for (let i = 0; i < Q; i++) {
      const place = start + window[i];
      map[start + i] = blocks[Math.floor(place / L)] * L + (place % L);
    }
  }
  return map;
}

/** The interleaver over a packet's real chips: the whole I rail, then the whole Q rail. */
export function chipMap({ interleaver, packetChips, L, Q, key }: CiParameters): Int32Array {
  const length = 2 * packetChips;
  if (interleaver === "none") return new Int32Array(length).map((_, j) => j);
  return interleaver === "cip" ? cipMap(length, L, Q, key) : cipMap(length, 1, 1, key);
}

export function fillScrambler(key: number, out: Iq): Iq {
  return fillRandomQpsk(new Mulberry32(key ^ SCRAMBLER_MASK), out);
}

/** Symbol n carries the coded bit out[n]. */
export function fillBitMap(key: number, out: Int32Array): Int32Array {
  return new Mulberry32(key ^ BIT_INTERLEAVER_MASK).permutation(out);
}
