// Multi-user detection with the users in f32 lanes. A row holds one value for each user and has
// `width` elements, a multiple of 4. A matrix is stored by columns: column k is row k of the array.
import { loadAt, mulAdd, splatAt, storeAt, storeWithin, sumOfProducts } from "./lib/lanes";
import { softBit } from "./lib/math";

const TABLE = 1;
const SIGN = 2;

function address(base: usize, index: i32): usize {
  return base + ((index as usize) << 2);
}

/** out[n·stride] = 1 − 2·bits[n] */
export function placeBits(bits: usize, out: usize, stride: i32, count: i32): void {
  for (let n = 0; n < count; n++)
    store<u32>(address(out, n * stride), 0x3f800000 | ((load<u8>(bits + n) as u32) << 31));
}

/** out[n·G + c] = symbols[n·stride]·code[c] */
export function spread(
  symbols: usize,
  stride: i32,
  count: i32,
  code: usize,
  spreading: i32,
  out: usize,
): void {
  for (let n = 0; n < count; n++) {
    const symbol = splatAt(symbols, n * stride);
    for (let c = 0; c < spreading; c += 4)
      storeWithin(out, n * spreading + c, count * spreading, f32x4.mul(symbol, loadAt(code, c)));
  }
}

/** Turns gains[segment][user][antenna] into rows [segment][antenna], with 0 for absent users. */
export function gainRows(
  gains: usize,
  present: usize,
  segments: i32,
  users: i32,
  antennas: i32,
  width: i32,
  out: usize,
): void {
  let from = gains;
  for (let segment = 0; segment < segments; segment++)
    for (let user = 0; user < users; user++)
      for (let antenna = 0; antenna < antennas; antenna++, from += 4) {
        const gain: f32 = load<u8>(present + user) ? load<f32>(from) : 0;
        store<f32>(address(out, (segment * antennas + antenna) * width + user), gain);
      }
}

/** For each segment, R_ik = C_ik·Re Σ_a conj(h_ai)·h_ak. */
export function correlate(
  gainsRe: usize,
  gainsIm: usize,
  codeCorrelations: usize,
  segments: i32,
  users: i32,
  antennas: i32,
  width: i32,
  out: usize,
): void {
  for (let segment = 0; segment < segments; segment++)
    for (let k = 0; k < users; k++)
      for (let i = 0; i < width; i += 4) {
        let sum = f32x4.splat(0);
        for (let antenna = 0, row = segment * antennas * width; antenna < antennas; antenna++, row += width) {
          const product = sumOfProducts(
            loadAt(gainsRe, row + i),
            splatAt(gainsRe, row + k),
            loadAt(gainsIm, row + i),
            splatAt(gainsIm, row + k),
          );
          sum = f32x4.add(sum, product);
        }
        storeAt(
          out,
          (segment * users + k) * width + i,
          f32x4.mul(sum, loadAt(codeCorrelations, k * width + i)),
        );
      }
}

/** y_i += Re(conj(h_i)·(s_i·r)) over `count` bits of one antenna. `codes` has a row for each chip. */
export function addAntenna(
  re: usize,
  im: usize,
  codes: usize,
  spreading: i32,
  gainsRe: usize,
  gainsIm: usize,
  width: i32,
  y: usize,
  count: i32,
): void {
  for (let n = 0; n < count; n++)
    for (let i = 0; i < width; i += 4) {
      let sumRe = f32x4.splat(0);
      let sumIm = sumRe;
      for (let c = 0; c < spreading; c++) {
        const chips = loadAt(codes, c * width + i);
        sumRe = mulAdd(chips, splatAt(re, n * spreading + c), sumRe);
        sumIm = mulAdd(chips, splatAt(im, n * spreading + c), sumIm);
      }
      const combined = sumOfProducts(sumRe, loadAt(gainsRe, i), sumIm, loadAt(gainsIm, i));
      storeAt(y, n * width + i, f32x4.add(loadAt(y, n * width + i), combined));
    }
}

/** out = base + gain·M·x for each of `count` rows, four at a time. `out` may be `base`. */
export function transform(
  matrix: usize,
  users: i32,
  width: i32,
  x: usize,
  gain: f32,
  base: usize,
  out: usize,
  count: i32,
): void {
  const gains = f32x4.splat(gain);
  const rowBytes = (width as usize) << 2;
  for (let n = 0; n < count; n += 4) {
    // Past the last row these repeat it, and their sums are dropped.
    const second = rowBytes * min(1, count - 1 - n);
    const third = rowBytes * min(2, count - 1 - n);
    const fourth = rowBytes * min(3, count - 1 - n);
    const end = address(x, n * width + users);
    for (let i = 0; i < width; i += 4) {
      let sum0 = f32x4.splat(0);
      let sum1 = sum0;
      let sum2 = sum0;
      let sum3 = sum0;
      let column = address(matrix, i);
      let from = address(x, n * width);
      do {
        const coefficients = v128.load(column);
        sum0 = mulAdd(coefficients, v128.load32_splat(from), sum0);
        sum1 = mulAdd(coefficients, v128.load32_splat(from + second), sum1);
        sum2 = mulAdd(coefficients, v128.load32_splat(from + third), sum2);
        sum3 = mulAdd(coefficients, v128.load32_splat(from + fourth), sum3);
        column += rowBytes;
        from += 4;
      } while (from < end);
      const at = n * width + i;
      storeAt(out, at, mulAdd(gains, sum0, loadAt(base, at)));
      if (n + 1 < count) storeAt(out, at + width, mulAdd(gains, sum1, loadAt(base, at + width)));
      if (n + 2 < count) storeAt(out, at + 2 * width, mulAdd(gains, sum2, loadAt(base, at + 2 * width)));
      if (n + 3 < count) storeAt(out, at + 3 * width, mulAdd(gains, sum3, loadAt(base, at + 3 * width)));
    }
  }
}

/** out_i = factors_i·x_i in each of `count` rows. */
export function scaleUsers(x: usize, factors: usize, width: i32, out: usize, count: i32): void {
  for (let row = 0; row < count * width; row += width)
    for (let i = 0; i < width; i += 4)
      storeAt(out, row + i, f32x4.mul(loadAt(x, row + i), loadAt(factors, i)));
}

/** Parts a matrix into its diagonal, as a row, and the rest. */
export function splitDiagonal(matrix: usize, users: i32, width: i32, diagonal: usize, rest: usize): void {
  for (let n = 0; n < users * width; n += 4) storeAt(rest, n, loadAt(matrix, n));
  for (let k = 0; k < users; k++) {
    store<f32>(address(diagonal, k), load<f32>(address(matrix, k * width + k)));
    store<f32>(address(rest, k * width + k), 0);
  }
}

function levelFrom(size: v128, threshold: f32, level: f32): v128 {
  return v128.and(f32x4.ge(size, f32x4.splat(threshold)), f32x4.splat(level));
}

/** tanh(llr/2), its eight-value table, or the sign. Zero and NaN give 0. */
function shaped(llr: v128, shape: i32): v128 {
  const size = f32x4.abs(llr);
  const isNonZero = f32x4.gt(size, f32x4.splat(0));
  if (shape !== TABLE && shape !== SIGN) return v128.and(softBit(llr), isNonZero);
  const low = f32x4.pmax(f32x4.splat(shape === SIGN ? 1 : 0.245), levelFrom(size, 1, 0.635));
  const level = f32x4.pmax(low, f32x4.pmax(levelFrom(size, 2, 0.905), levelFrom(size, 4, 1)));
  return v128.and(v128.or(level, v128.xor(llr, size)), isNonZero);
}

/** Soft bits from the LLRs xGain·x + yGain·y where the row `open` is all ones; elsewhere those of `known`. */
export function soften(
  x: usize,
  xGain: f32,
  y: usize,
  yGain: f32,
  shape: i32,
  open: usize,
  known: usize,
  width: i32,
  out: usize,
  count: i32,
): void {
  const xGains = f32x4.splat(xGain);
  const yGains = f32x4.splat(yGain);
  let n = 0;
  let i = 0;
  do {
    const soft = shaped(sumOfProducts(loadAt(x, n), xGains, loadAt(y, n), yGains), shape);
    storeAt(out, n, v128.bitselect(soft, loadAt(known, n), loadAt(open, i)));
    n += 4;
    i = i + 4 < width ? i + 4 : 0;
  } while (n < count * width);
}

/** out = 1 − b² for the `open` users and 0 for the rest. The row `means` gets each user's mean. */
export function variances(soft: usize, open: usize, width: i32, out: usize, means: usize, count: i32): void {
  for (let i = 0; i < width; i += 4) {
    let sum = f32x4.splat(0);
    for (let n = i; n < count * width; n += width) {
      const b = loadAt(soft, n);
      const variance = v128.and(f32x4.sub(f32x4.splat(1), f32x4.mul(b, b)), loadAt(open, i));
      storeAt(out, n, variance);
      sum = f32x4.add(sum, variance);
    }
    storeAt(means, i, f32x4.div(sum, f32x4.splat(count as f32)));
  }
}

/** out_i = 2·z_i/(noise + interference_i/own_i) in each row, and 0 for a user without signal. */
export function weigh(
  z: usize,
  interference: usize,
  own: usize,
  noise: f32,
  width: i32,
  out: usize,
  count: i32,
): void {
  for (let row = 0; row < count * width; row += width)
    for (let i = 0; i < width; i += 4) {
      const power = loadAt(own, i);
      const total = f32x4.add(f32x4.splat(noise), f32x4.div(loadAt(interference, row + i), power));
      const llr = f32x4.div(f32x4.add(loadAt(z, row + i), loadAt(z, row + i)), total);
      storeAt(out, row + i, v128.and(llr, f32x4.gt(power, f32x4.splat(0))));
    }
}
