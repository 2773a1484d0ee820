// Between the interleaved samples of files and radios, and planar f32. Interleaved buffers are
// worked on in whole vectors, so each needs room for 8 samples of every channel past its end.
import { loadAt, loadWithin, storeAt, storeWithin, zipHigh, zipLow } from "./lib/lanes";

/** Reverses the bytes of each of `count` values, in place. A value has 2, 4 or 8 bytes. */
export function swapBytes(values: usize, valueBytes: i32, count: i32): void {
  const ascending = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const order = v128.xor(ascending, i8x16.splat((valueBytes - 1) as i8));
  const end = values + ((count * valueBytes) as usize);
  for (let at = values; at < end; at += 16) v128.store(at, i8x16.swizzle(v128.load(at), order));
}

/** Takes integers in the top bits of each lane. Flipping the top bit removes an unsigned type's offset. */
function fractionOf(integers: v128, topBit: v128): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(v128.xor(integers, topBit)), f32x4.splat(1 / 2147483648.0));
}

/** out = x / 2^(bits − 1), less 1 when `unsigned` is 1. A value has 1 to 4 bytes. */
export function fromIntegers(x: usize, valueBytes: i32, unsigned: i32, out: usize, count: i32): void {
  const topBit = i32x4.splat(unsigned << 31);
  if (valueBytes === 1) {
    for (let n = 0; n < count; n += 4) {
      const shorts = i16x8.extend_low_i8x16_u(v128.load32_zero(x + (n as usize)));
      storeAt(out, n, fractionOf(i32x4.shl(i32x4.extend_low_i16x8_u(shorts), 24), topBit));
    }
  } else if (valueBytes === 2) {
    for (let n = 0; n < count; n += 4)
      storeAt(out, n, fractionOf(i32x4.shl(v128.load16x4_u(x + ((n as usize) << 1)), 16), topBit));
  } else if (valueBytes === 3) {
    const toTop = i8x16(-1, 0, 1, 2, -1, 3, 4, 5, -1, 6, 7, 8, -1, 9, 10, 11);
    for (let n = 0; n < count; n += 4)
      storeAt(out, n, fractionOf(i8x16.swizzle(v128.load(x + ((3 * n) as usize)), toTop), topBit));
  } else {
    for (let n = 0; n < count; n += 4) storeAt(out, n, fractionOf(loadAt(x, n), topBit));
  }
}

export function fromDoubles(x: usize, out: usize, count: i32): void {
  for (let n = 0; n < count; n += 2) storeAt(out, n, f32x4.demote_f64x2_zero(loadAt(x, 2 * n)));
}

/**
 * out = x·2^(bits − 1), rounded to even and saturated, plus 2^(bits − 1) when `unsigned` is 1.
 * NaN counts as 0. A value has 1 or 2 bytes. Returns how many values were saturated.
 */
export function toIntegers(x: usize, valueBytes: i32, unsigned: i32, out: usize, count: i32): i32 {
  const fullScale = 1 << (8 * valueBytes - 1);
  const gain = f32x4.splat(fullScale as f32);
  // Adding 1.5·2^23 rounds, and leaves the integer in the low bits.
  const rounder: f32 = 12582912;
  const lowest = f32x4.splat(rounder - (fullScale as f32));
  const highest = f32x4.splat(rounder + ((fullScale - 1) as f32));
  const offset = i32x4.splat(unsigned * fullScale);
  const lowBytes = valueBytes === 1 ? i32x4(0x0c080400, 0, 0, 0) : i32x4(0x05040100, 0x0d0c0908, 0, 0);
  let saturated = 0;
  for (let n = 0; n < count; n += 4) {
    const value = loadWithin(x, n, count);
    const number = v128.and(value, f32x4.eq(value, value));
    const rounded = f32x4.add(f32x4.mul(number, gain), f32x4.splat(rounder));
    const limited = f32x4.pmin(f32x4.pmax(rounded, lowest), highest);
    saturated += popcnt(i32x4.bitmask(f32x4.ne(limited, rounded)));
    const packed = i8x16.swizzle(i32x4.add(limited, offset), lowBytes);
    v128.store64_lane(out + ((n * valueBytes) as usize), packed, 0);
  }
  return saturated;
}

/** Two complex samples that lie `stride` bytes apart. */
function loadPair(at: usize, stride: usize): v128 {
  return stride === 8 ? v128.load(at) : v128.load64_lane(at + stride, v128.load64_zero(at), 1);
}

function storePair(at: usize, stride: usize, pair: v128): void {
  if (stride === 8) {
    v128.store(at, pair);
  } else {
    v128.store64_lane(at, pair, 0);
    v128.store64_lane(at + stride, pair, 1);
  }
}

/** Takes one channel out of `channels` interleaved ones; `values` points at its first I. */
export function deinterleave(values: usize, channels: i32, re: usize, im: usize, count: i32): void {
  const stride = (channels as usize) << 3;
  for (let n = 0, at = values; n < count; n += 4, at += stride << 2) {
    const first = loadPair(at, stride);
    const second = loadPair(at + (stride << 1), stride);
    storeWithin(re, n, count, v128.shuffle<f32>(first, second, 0, 2, 4, 6));
    storeWithin(im, n, count, v128.shuffle<f32>(first, second, 1, 3, 5, 7));
  }
}

/** Puts one channel among `channels` interleaved ones; `values` points at its first I. */
export function interleave(re: usize, im: usize, channels: i32, values: usize, count: i32): void {
  const stride = (channels as usize) << 3;
  for (let n = 0, at = values; n < count; n += 4, at += stride << 2) {
    const inPhase = loadAt(re, n);
    const quadrature = loadAt(im, n);
    storePair(at, stride, zipLow(inPhase, quadrature));
    storePair(at + (stride << 1), stride, zipHigh(inPhase, quadrature));
  }
}
