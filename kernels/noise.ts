import { storeAt } from "./lib/lanes";
import { cosOfPhase, naturalLog, sinOfPhase } from "./lib/math";

/** Fills the rails in turn from four sfc32 generators. `state` holds the vectors a, b, c and the counter. */
function fillWords(state: usize, outRe: usize, outIm: usize, count: i32): void {
  let a = v128.load(state);
  let b = v128.load(state, 16);
  let c = v128.load(state, 32);
  let counter = v128.load(state, 48);
  let n = 0;
  do {
    const word = i32x4.add(i32x4.add(a, counter), b);
    a = v128.xor(b, i32x4.shr_u(b, 9));
    b = i32x4.add(c, i32x4.shl(c, 3));
    c = i32x4.add(v128.or(i32x4.shl(c, 21), i32x4.shr_u(c, 11)), word);
    counter = i32x4.add(counter, i32x4.splat(1));
    storeAt(select<usize>(outIm, outRe, n & 2), n & ~3, word);
    n += 2;
  } while (n < count);
  v128.store(state, a);
  v128.store(state, b, 16);
  v128.store(state, c, 32);
  v128.store(state, counter, 48);
}

/**
 * Circular Gaussian samples of power 1, by Box and Muller: √(−ln u)·exp(j·2π·v). With 31 bits in u
 * the tail reaches 6.7 standard deviations. `count` is a multiple of 4 above 0.
 */
export function gaussian(state: usize, outRe: usize, outIm: usize, count: i32): void {
  // Three short loops, so that each keeps its constants in registers; V8 only does so in a do-while.
  fillWords(state, outRe, outIm, count);
  const bytes = (count as usize) << 2;
  let at = outRe;
  do {
    const draw = f32x4.add(f32x4.convert_i32x4_s(i32x4.shr_u(v128.load(at), 1)), f32x4.splat(0.5));
    v128.store(at, f32x4.sqrt(f32x4.abs(naturalLog(f32x4.mul(draw, f32x4.splat(1.0 / 2147483648.0))))));
    at += 16;
  } while (at < outRe + bytes);
  at = 0;
  do {
    const radius = v128.load(outRe + at);
    const phase = v128.load(outIm + at);
    v128.store(outRe + at, f32x4.mul(radius, cosOfPhase(phase)));
    v128.store(outIm + at, f32x4.mul(radius, sinOfPhase(phase)));
    at += 16;
  } while (at < bytes);
}
