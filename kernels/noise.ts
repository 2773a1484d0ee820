import { storeAt } from "./lib/lanes";
import { cosOfPhase, naturalLog, sinOfPhase } from "./lib/math";

/** One step of four sfc32 generators. `state` holds the vectors a, b, c and the counter. */
function nextWords(state: usize): v128 {
  const b = v128.load(state, 16);
  const c = v128.load(state, 32);
  const counter = v128.load(state, 48);
  const result = i32x4.add(i32x4.add(v128.load(state), b), counter);
  v128.store(state, v128.xor(b, i32x4.shr_u(b, 9)));
  v128.store(state, i32x4.add(c, i32x4.shl(c, 3)), 16);
  v128.store(state, i32x4.add(v128.or(i32x4.shl(c, 21), i32x4.shr_u(c, 11)), result), 32);
  v128.store(state, i32x4.add(counter, i32x4.splat(1)), 48);
  return result;
}

/**
 * Circular Gaussian samples of power 1, by Box and Muller: √(−ln u)·exp(j·2π·v). With 31 bits in u
 * the tail reaches 6.7 standard deviations. `count` is a multiple of 4.
 */
export function gaussian(state: usize, outRe: usize, outIm: usize, count: i32): void {
  // Three short loops, so that each keeps its constants in registers.
  for (let n = 0; n < count; n += 4) {
    storeAt(outRe, n, nextWords(state));
    storeAt(outIm, n, nextWords(state));
  }
  const bytes = (count as usize) << 2;
  for (let at = outRe; at < outRe + bytes; at += 16) {
    const draw = f32x4.add(f32x4.convert_i32x4_s(i32x4.shr_u(v128.load(at), 1)), f32x4.splat(0.5));
    v128.store(at, f32x4.sqrt(f32x4.abs(naturalLog(f32x4.mul(draw, f32x4.splat(1.0 / 2147483648.0))))));
  }
  for (let at: usize = 0; at < bytes; at += 16) {
    const radius = v128.load(outRe + at);
    const phase = v128.load(outIm + at);
    v128.store(outRe + at, f32x4.mul(radius, cosOfPhase(phase)));
    v128.store(outIm + at, f32x4.mul(radius, sinOfPhase(phase)));
  }
}
