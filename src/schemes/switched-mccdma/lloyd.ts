// Trains the codebooks of a channel report. Beside the noise kernel it uses only +, −, ×, ÷ and √,
// which IEEE 754 fixes to the bit, so every machine gets the same tables.
import { codebookKernel } from "../../../kernels/built/codebook.js";
import { Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { GaussianNoise } from "../../dsp/noise.js";
import { drawTaps } from "./taps.js";

const TRAINING_SEED = 0x4c4c4f59;
const DIRECTION_ROUNDS = 12;
const POWER_ITERATIONS = 4;
const LEVEL_ROUNDS = 50;
/** A stored codeword's parts are whole multiples of 1/127. */
const FULL_SCALE = 127;

export interface DirectionDesign {
  /** The RMS size of each element of the vectors to be quantised. */
  readonly amplitudes: readonly number[];
  readonly bits: number;
  /** Whether a match ignores the phase. */
  readonly isAbsolute: boolean;
}

/** Scales `length` elements that lie `stride` apart to norm 1, unless all are zero. Returns the old norm. */
export function normaliseVector({ re, im }: Iq, start: number, length: number, stride = 1): number {
  const end = start + length * stride;
  let energy = 0;
  for (let at = start; at < end; at += stride) energy += re[at] * re[at] + im[at] * im[at];
  const norm = Math.sqrt(energy);
  for (let at = start; at < end && norm > 0; at += stride) {
    re[at] /= norm;
    im[at] /= norm;
  }
  return norm;
}

/** Unit vectors: element d of word i lies at d·stride + i. */
export class Directions {
  readonly count: number;
  readonly length: number;
  /** A whole number of vectors; spare lanes repeat the first words, and so never win. */
  readonly stride: number;
  readonly words: Iq;
  private readonly isAbsolute: boolean;

  constructor(arena: Arena, { amplitudes, bits, isAbsolute }: DirectionDesign) {
    this.count = 2 ** bits;
    this.length = amplitudes.length;
    this.stride = Math.max(4, this.count);
    this.words = arena.iq(this.length * this.stride);
    this.isAbsolute = isAbsolute;
  }

  /** `partOf(word, element, rail)` gives the words at any scale. */
  fill(partOf: (word: number, element: number, rail: number) => number): void {
    const { words, stride, count, length } = this;
    for (let word = 0; word < stride; word++) {
      for (let d = 0; d < length; d++) {
        words.re[d * stride + word] = partOf(word % count, d, 0);
        words.im[d * stride + word] = partOf(word % count, d, 1);
      }
      normaliseVector(words, word, length, stride);
    }
  }

  nearest(vector: Iq, start: number): number {
    const { words } = this;
    return codebookKernel.nearest(
      addressOf(words.re),
      addressOf(words.im),
      this.stride,
      addressOf(vector.re, start),
      addressOf(vector.im, start),
      this.length,
      Number(this.isAbsolute),
    );
  }

  /** c^H·w into out[0] + j·out[1]. */
  project(word: number, { re, im }: Iq, start: number, out: Float64Array): void {
    const { words, stride } = this;
    out[0] = out[1] = 0;
    for (let d = 0, at = word; d < this.length; d++, at += stride) {
      out[0] += words.re[at] * re[start + d] + words.im[at] * im[start + d];
      out[1] += words.re[at] * im[start + d] - words.im[at] * re[start + d];
    }
  }
}

/** Draws the training set, scaled to norm 1, and lends it to `use` with the norms that it had. */
function withTrainingSet<T>(
  { amplitudes, bits }: DirectionDesign,
  use: (vectors: Iq, norms: Float32Array, arena: Arena) => T,
): T {
  const arena = new Arena();
  const { length } = amplitudes;
  const norms = new Float32Array(Math.max(40 * 2 ** bits, 16_384));
  const vectors = arena.iq(norms.length * length);
  drawTaps(new GaussianNoise(arena, TRAINING_SEED), amplitudes, vectors);
  for (let i = 0; i < norms.length; i++) norms[i] = normaliseVector(vectors, i * length, length);
  const result = use(vectors, norms, arena);
  arena.release();
  return result;
}

/**
 * Moves each word to its cell's mean; or, up to a phase, one power iteration towards the dominant
 * eigenvector of Σ w·w^H, which is c ← Σ w·(w^H·c). The word of an empty cell stays.
 */
function recentre(directions: Directions, vectors: Iq, cells: Int32Array, isAbsolute: boolean): void {
  const { length, stride, words } = directions;
  const sums = new Float64Array(2 * directions.count * length);
  const isUsed = new Uint8Array(directions.count);
  const match = Float64Array.of(1, 0);
  for (let i = 0; i < cells.length; i++) {
    isUsed[cells[i]] = 1;
    if (isAbsolute) directions.project(cells[i], vectors, i * length, match);
    for (let from = i * length, to = 2 * cells[i] * length; from < (i + 1) * length; from++, to += 2) {
      sums[to] += vectors.re[from] * match[0] + vectors.im[from] * match[1];
      sums[to + 1] += vectors.im[from] * match[0] - vectors.re[from] * match[1];
    }
  }
  directions.fill((word, d, rail) =>
    isUsed[word] ? sums[2 * (word * length + d) + rail] : (rail ? words.im : words.re)[d * stride + word],
  );
}

/** Lloyd's algorithm. Returns each word's elements in turn, as real and imaginary parts. */
export function trainDirections(design: DirectionDesign): Int8Array {
  return withTrainingSet(design, (vectors, norms, arena) => {
    const directions = new Directions(arena, design);
    const { count, length, stride, words } = directions;
    const cells = new Int32Array(norms.length);
    directions.fill((word, d, rail) => (rail ? vectors.im : vectors.re)[word * length + d]);
    for (let round = 0; round < DIRECTION_ROUNDS; round++) {
      for (let i = 0; i < cells.length; i++) cells[i] = directions.nearest(vectors, i * length);
      for (let step = 0; step < (design.isAbsolute ? POWER_ITERATIONS : 1); step++)
        recentre(directions, vectors, cells, design.isAbsolute);
    }
    return Int8Array.from({ length: 2 * count * length }, (_, at) => {
      const [word, d] = [Math.floor(at / (2 * length)), (at >> 1) % length];
      return Math.round(FULL_SCALE * (at % 2 ? words.im : words.re)[d * stride + word]);
    });
  });
}

/** How many of the ascending `values` lie below `limit`. */
function countBelow(values: Float32Array, limit: number): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Lloyd-Max levels for the training vectors' norms, ascending, started at the quantiles. */
export function trainLevels(design: DirectionDesign, bits: number): Float32Array {
  const norms = withTrainingSet(design, (_, drawn) => drawn.sort());
  const sums = new Float64Array(norms.length + 1);
  for (let i = 0; i < norms.length; i++) sums[i + 1] = sums[i] + norms[i];
  const count = 2 ** bits;
  const levels = Float32Array.from(
    { length: count },
    (_, i) => norms[Math.floor(((i + 0.5) * norms.length) / count)],
  );
  for (let round = 0; round < LEVEL_ROUNDS; round++)
    for (let i = 0, start = 0; i < count; i++) {
      const end = i + 1 < count ? countBelow(norms, (levels[i] + levels[i + 1]) / 2) : norms.length;
      if (end > start) levels[i] = (sums[end] - sums[start]) / (end - start);
      start = end;
    }
  return levels;
}
