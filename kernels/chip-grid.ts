// Between subcarriers and chips, for OFDM symbols of 8 bits with 16 chips each. `order[8·n + m]` is the
// subcarrier of chip n of bit m, so that in chip order the 8 bits lie side by side in two vectors.
import { loadAt, mulAdd, splatAt, storeAt } from "./lib/lanes";
import { clamp } from "./lib/math";

const BITS = 8;
const CHIPS = 16;
const CELLS = BITS * CHIPS;

function offsetAt(order: usize, c: i32): usize {
  return load<u32>(order + (c << 2)) << 2;
}

/**
 * out[r][8·n + m] = code[n]·x[r][order[8·n + m]], for rows of 128 that lie the given numbers of elements
 * apart. The code moves on by `codeStride` elements with each row.
 */
export function gather(
  x: usize,
  xStride: i32,
  order: usize,
  code: usize,
  codeStride: i32,
  out: usize,
  outStride: i32,
  rows: i32,
): void {
  for (let c = 0; c < CELLS; c += 4) {
    const first = offsetAt(order, c);
    const second = offsetAt(order, c + 1);
    const third = offsetAt(order, c + 2);
    const fourth = offsetAt(order, c + 3);
    let from = x;
    let to = out + (c << 2);
    let chip = code + ((c >> 3) << 2);
    for (let r = 0; r < rows; r++, from += xStride << 2, to += outStride << 2, chip += codeStride << 2) {
      let lanes = v128.load32_zero(from + first);
      lanes = v128.load32_lane(from + second, lanes, 1);
      lanes = v128.load32_lane(from + third, lanes, 2);
      lanes = v128.load32_lane(from + fourth, lanes, 3);
      v128.store(to, f32x4.mul(lanes, v128.load32_splat(chip)));
    }
  }
}

/** out[s][order[8·n + m]] = code[n]·values[s][m], for s < symbols. */
export function spread(values: usize, order: usize, code: usize, out: usize, symbols: i32): void {
  for (let s = 0; s < symbols; s++) {
    const row = out + ((s * CELLS) << 2);
    for (let c = 0; c < CELLS; c += 4) {
      const chips = f32x4.mul(splatAt(code, c >> 3), loadAt(values, s * BITS + (c & 4)));
      v128.store32_lane(row + offsetAt(order, c), chips, 0);
      v128.store32_lane(row + offsetAt(order, c + 1), chips, 1);
      v128.store32_lane(row + offsetAt(order, c + 2), chips, 2);
      v128.store32_lane(row + offsetAt(order, c + 3), chips, 3);
    }
  }
}

/**
 * Takes a symbol's own prior mean out of an MMSE filter's output. `diagonal` holds P_kk for the 8 bits.
 *   e = load·P_kk;   x = output − e·mean;   estimate = x/(1 − e);   llr = scale·x/P_kk
 * NaN becomes 0.
 */
export function unbias(
  outputs: usize,
  means: usize,
  diagonal: usize,
  load: f32,
  scale: f32,
  estimates: usize,
  llrs: usize,
  symbols: i32,
): void {
  for (let half = 0; half < BITS; half += 4) {
    const own = loadAt(diagonal, half);
    const share = f32x4.mul(f32x4.splat(load), own);
    const toEstimate = f32x4.div(
      f32x4.splat(1),
      f32x4.pmax(f32x4.splat(1e-6), f32x4.sub(f32x4.splat(1), share)),
    );
    const toLlr = f32x4.div(f32x4.splat(scale), own);
    for (let n = half; n < symbols * BITS; n += BITS) {
      const x = mulAdd(f32x4.neg(share), loadAt(means, n), loadAt(outputs, n));
      const llr = clamp(f32x4.mul(x, toLlr), f32x4.splat(1e6));
      const isNumber = f32x4.eq(llr, llr);
      storeAt(estimates, n, v128.and(clamp(f32x4.mul(x, toEstimate), f32x4.splat(1e6)), isNumber));
      storeAt(llrs, n, v128.and(llr, isNumber));
    }
  }
}
