/** MurmurHash3's finaliser: a bijection of 32-bit words in which every bit affects every other. */
function avalanche(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}

const TWO_32 = 2 ** 32;
const WORD_SCALES = [1, 1 / TWO_32, TWO_32 / 2];

/**
 * An independent seed for one purpose or index, such as ("noise") or (trial). Seeds are whole
 * numbers below 2⁵³, wide enough that the trials of a long sweep do not collide.
 */
export function deriveSeed(seed: number, label: string | number): number {
  let low = avalanche(seed >>> 0);
  let high = avalanche(Math.floor(seed / TWO_32) + 0x9e3779b9);
  // A number is its low and high words and, if it has one, its fraction.
  const words = typeof label === "string" ? label.length : Number.isInteger(label) ? 2 : 3;
  for (let i = 0; i < words; i++) {
    const word = typeof label === "string" ? label.charCodeAt(i) + 0x51ed0000 : label * WORD_SCALES[i];
    low = avalanche((low ^ word) + high);
    high = avalanche(high ^ low);
  }
  return (high >>> 11) * TWO_32 + low;
}

/** Draws that are built on a stream of 32-bit words. */
export abstract class WordSource {
  abstract nextWord(): number;

  /** In [0, 1). */
  uniform(): number {
    return this.nextWord() / TWO_32;
  }

  /** A whole number in [0, limit). */
  below(limit: number): number {
    return Math.floor(this.uniform() * limit);
  }

  /** Mean 0, variance 1. For whole arrays use `GaussianNoise`. */
  gaussian(): number {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** Fills `out` with a uniform permutation of its indices (Fisher and Yates, from the top down). */
  permutation(out: Int32Array): Int32Array {
    for (let i = 0; i < out.length; i++) out[i] = i;
    for (let i = out.length - 1; i > 0; i--) {
      const other = this.below(i + 1);
      const value = out[i];
      out[i] = out[other];
      out[other] = value;
    }
    return out;
  }

  /** Fills `out` with zeros and ones, 32 from each word, lowest bit first. */
  bits(out: Uint8Array): Uint8Array {
    let word = 0;
    for (let i = 0; i < out.length; i++) {
      word = (i & 31) === 0 ? this.nextWord() : word >>> 1;
      out[i] = word & 1;
    }
    return out;
  }
}

/** The generator for simulations: sfc32, with 128 bits of state. */
export class Random extends WordSource {
  private readonly state = new Int32Array(4);

  constructor(seed: number) {
    super();
    this.reseed(seed);
  }

  reseed(seed: number): void {
    const { state } = this;
    state[0] = 0;
    state[1] = seed;
    state[2] = seed / TWO_32;
    state[3] = 1;
    for (let i = 0; i < 16; i++) this.nextWord();
  }

  nextWord(): number {
    const { state } = this;
    const result = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return result >>> 0;
  }
}

/** The generator for what both ends of a link must agree on. Its output is part of the air format. */
export class Mulberry32 extends WordSource {
  private state: number;

  constructor(key: number) {
    super();
    this.state = key | 0;
  }

  rekey(key: number): void {
    this.state = key | 0;
  }

  nextWord(): number {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let t = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    t ^= t + Math.imul(t ^ (t >>> 7), t | 61);
    return (t ^ (t >>> 14)) >>> 0;
  }
}
