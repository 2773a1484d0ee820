import type { Iq } from "./arena.js";
import type { WordSource } from "./random.js";

/** Fills `out` with (±1 ± j)/√2, one word a chip: its top bit is the sign of I, the next that of Q. */
export function fillRandomQpsk(source: WordSource, out: Iq): Iq {
  for (let n = 0; n < out.re.length; n++) {
    const word = source.nextWord();
    out.re[n] = word & 0x80000000 ? -Math.SQRT1_2 : Math.SQRT1_2;
    out.im[n] = word & 0x40000000 ? -Math.SQRT1_2 : Math.SQRT1_2;
  }
  return out;
}

/** Fills `out` with exp(jπ(n − N/2)²/N), which sweeps once from −½ to +½ cycle a sample. */
export function fillChirp(out: Iq): Iq {
  const { length } = out.re;
  for (let n = 0; n < length; n++) {
    const phaseRad = (Math.PI * (n - length / 2) ** 2) / length;
    out.re[n] = Math.cos(phaseRad);
    out.im[n] = Math.sin(phaseRad);
  }
  return out;
}
