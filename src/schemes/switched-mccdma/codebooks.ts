import type { Arena, Iq } from "../../dsp/arena.js";
import { GaussianNoise } from "../../dsp/noise.js";
import { deriveSeed } from "../../dsp/random.js";
import { type DirectionDesign, Directions, normaliseVector, trainDirections, trainLevels } from "./lloyd.js";
import { type McParameters, tapAmplitudesOf } from "./parameters.js";
import { SHIPPED_DIRECTIONS } from "./shipped-directions.js";
import { tableSeed } from "./tables.js";

const directionCache = new Map<string, Int8Array>();
const levelCache = new Map<string, Float32Array>();

/** A `tap` vector is one tap over the antennas, divided by √p_l; an `antenna` vector is one antenna's taps. */
export function designOf(parameters: McParameters): DirectionDesign {
  const { csi, antennas, dirBits, dirMetric } = parameters;
  const amplitudes = csi === "tap" ? Array<number>(antennas).fill(1) : tapAmplitudesOf(parameters);
  return { amplitudes, bits: dirBits, isAbsolute: dirMetric === "abs" };
}

export function nameOf({ amplitudes, bits, isAbsolute }: DirectionDesign): string {
  return `${isAbsolute ? "abs" : "real"} ${bits} ${amplitudes.join(",")}`;
}

/** The shipped table if there is one, which is only what training would give, without the wait. */
export function loadDirections(arena: Arena, design: DirectionDesign): Directions {
  const name = nameOf(design);
  const shipped: string | undefined = SHIPPED_DIRECTIONS[name];
  const parts =
    directionCache.get(name) ??
    (shipped ? Int8Array.from(atob(shipped), (byte) => byte.charCodeAt(0)) : trainDirections(design));
  directionCache.set(name, parts);
  const directions = new Directions(arena, design);
  directions.fill((word, d, rail) => parts[2 * (word * directions.length + d) + rail]);
  return directions;
}

export function loadLevels(design: DirectionDesign, bits: number): Float32Array {
  const name = `${bits} ${nameOf(design)}`;
  const levels = levelCache.get(name) ?? trainLevels(design, bits);
  levelCache.set(name, levels);
  return levels;
}

/**
 * The unitary U_k that keeps users with like channels from sending like reports; column c lies at
 * c·length. For `antenna` it only turns phases, since the codebook is matched to the taps' powers.
 */
export function createRotation(arena: Arena, parameters: McParameters, user: number, length: number): Iq {
  const rotation = arena.iq(length * length);
  const { re, im } = rotation;
  const noise = new GaussianNoise(arena, deriveSeed(tableSeed(parameters, "rotations"), user));
  for (let column = 0, start = 0; column < length; column++, start += length) {
    if (parameters.csi === "tap") noise.addTo(rotation, start, start + length, 1);
    else noise.addTo(rotation, start + column, start + column + 1, 1);
    // Gram-Schmidt
    for (let earlier = 0; earlier < start; earlier += length) {
      let [dotRe, dotIm] = [0, 0];
      for (let d = 0; d < length; d++) {
        dotRe += re[earlier + d] * re[start + d] + im[earlier + d] * im[start + d];
        dotIm += re[earlier + d] * im[start + d] - im[earlier + d] * re[start + d];
      }
      for (let d = 0; d < length; d++) {
        re[start + d] -= dotRe * re[earlier + d] - dotIm * im[earlier + d];
        im[start + d] -= dotRe * im[earlier + d] + dotIm * re[earlier + d];
      }
    }
    normaliseVector(rotation, start, length);
  }
  return rotation;
}
