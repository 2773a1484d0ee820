import type { Arena, Iq } from "../../dsp/arena.js";
import { createRotation, designOf, loadDirections, loadLevels } from "./codebooks.js";
import { type Directions, normaliseVector } from "./lloyd.js";
import { type McParameters, reportBitsOf, tapAmplitudesOf } from "./parameters.js";

function writeField(value: number, width: number, bits: Uint8Array, start: number): void {
  for (let i = 0; i < width; i++) bits[start + i] = (value >> (width - 1 - i)) & 1;
}

function readField(bits: Uint8Array, start: number, width: number): number {
  let value = 0;
  for (let i = 0; i < width; i++) value = 2 * value + (bits[start + i] & 1);
  return value;
}

/**
 * Between one user's taps h[a,l] and its report. Each vector g is sent as the direction i, the level n
 * and the phase q, highest bit first, and rebuilt as level[n]·exp(j·2π·q/2^phaseBits)·U_k·c_i.
 */
export class Quantiser {
  private readonly directions: Directions;
  private readonly levels: Float32Array;
  private readonly rotation: Iq;
  /** What each vector is divided by. */
  private readonly scales: readonly number[];
  /** Element d of vector v is the tap at v·vectorStride + d·elementStride. */
  private readonly vectorStride: number;
  private readonly elementStride: number;
  private readonly vector: Iq;
  private readonly match = new Float64Array(2);

  constructor(
    arena: Arena,
    private readonly parameters: McParameters,
    user: number,
  ) {
    const { csi, antennas, taps, normBits } = parameters;
    const design = designOf(parameters);
    this.directions = loadDirections(arena, design);
    this.levels = loadLevels(design, normBits);
    this.rotation = createRotation(arena, parameters, user, this.directions.length);
    this.scales = csi === "tap" ? tapAmplitudesOf(parameters) : Array<number>(antennas).fill(1);
    [this.vectorStride, this.elementStride] = csi === "tap" ? [1, taps] : [taps, 1];
    this.vector = arena.iq(this.directions.length);
  }

  quantise(taps: Iq, bits: Uint8Array): void {
    const { directions, vector, levels, match, scales } = this;
    const { dirBits, normBits, phaseBits } = this.parameters;
    for (let v = 0, at = 0; v < scales.length; v++, at += dirBits + normBits + phaseBits) {
      this.rotateInto(taps, v * this.vectorStride);
      const norm = normaliseVector(vector, 0, directions.length) / scales[v];
      const word = directions.nearest(vector, 0);
      let level = 0;
      while (level + 1 < levels.length && norm > (levels[level] + levels[level + 1]) / 2) level++;
      directions.project(word, vector, 0, match);
      const phase = Math.round((2 ** phaseBits * Math.atan2(match[1], match[0])) / (2 * Math.PI));
      writeField(word, dirBits, bits, at);
      writeField(level, normBits, bits, at + dirBits);
      writeField(phase, phaseBits, bits, at + dirBits + normBits);
    }
  }

  rebuild(bits: Uint8Array, taps: Iq): void {
    const { rotation, scales } = this;
    const { words, stride, length } = this.directions;
    const { dirBits, normBits, phaseBits } = this.parameters;
    if (bits.length < reportBitsOf(this.parameters))
      throw new RangeError(`a report needs ${reportBitsOf(this.parameters)} bits, got ${bits.length}`);
    for (let v = 0, at = 0; v < scales.length; v++, at += dirBits + normBits + phaseBits) {
      const word = readField(bits, at, dirBits);
      const size = scales[v] * this.levels[readField(bits, at + dirBits, normBits)];
      const phase = (2 * Math.PI * readField(bits, at + dirBits + normBits, phaseBits)) / 2 ** phaseBits;
      const gainRe = size * Math.cos(phase);
      const gainIm = size * Math.sin(phase);
      for (let d = 0, tap = v * this.vectorStride; d < length; d++, tap += this.elementStride) {
        let re = 0;
        let im = 0;
        for (let u = d, c = word; u < length * length; u += length, c += stride) {
          re += rotation.re[u] * words.re[c] - rotation.im[u] * words.im[c];
          im += rotation.re[u] * words.im[c] + rotation.im[u] * words.re[c];
        }
        taps.re[tap] = gainRe * re - gainIm * im;
        taps.im[tap] = gainRe * im + gainIm * re;
      }
    }
  }

  /** vector = U_k^H·g */
  private rotateInto(taps: Iq, start: number): void {
    const { rotation, vector } = this;
    const { length } = this.directions;
    for (let column = 0, u = 0; column < length; column++) {
      let re = 0;
      let im = 0;
      for (let d = 0, tap = start; d < length; d++, u++, tap += this.elementStride) {
        re += rotation.re[u] * taps.re[tap] + rotation.im[u] * taps.im[tap];
        im += rotation.re[u] * taps.im[tap] - rotation.im[u] * taps.re[tap];
      }
      vector.re[column] = re;
      vector.im[column] = im;
    }
  }
}
