// Bits are one a byte, and a byte's lowest bit comes first.

/** Spreads `byteCount` bytes into 8·byteCount bits. */
export function unpack(bytes: usize, bits: usize, byteCount: i32): void {
  const places = i32x4(0x08040201, 0x80402010, 0x08040201, 0x80402010);
  const owners = i32x4(0, 0, 0x01010101, 0x01010101);
  const ones = i8x16.splat(1);
  for (let n: usize = 0; n < (byteCount as usize); n += 2) {
    const pair = i8x16.swizzle(v128.load16_splat(bytes + n), owners);
    const values = i8x16.min_u(v128.and(pair, places), ones);
    if (n + 1 < (byteCount as usize)) v128.store(bits + 8 * n, values);
    else v128.store64_lane(bits + 8 * n, values, 0);
  }
}

/** Gathers 8·byteCount bits into bytes. */
export function pack(bits: usize, bytes: usize, byteCount: i32): void {
  for (let n: usize = 0; n < (byteCount as usize); n += 2) {
    const pair = i8x16.bitmask(i16x8.shl(v128.load(bits + 8 * n), 7));
    if (n + 1 < (byteCount as usize)) store<u16>(bytes + n, pair);
    else store<u8>(bytes + n, pair);
  }
}

/** The number of bit positions in which two runs of bytes differ. */
export function distance(a: usize, b: usize, byteCount: i32): i32 {
  let total: i64 = 0;
  let n: usize = 0;
  for (; n + 8 <= (byteCount as usize); n += 8) total += popcnt(load<i64>(a + n) ^ load<i64>(b + n));
  for (; n < (byteCount as usize); n++) total += popcnt((load<u8>(a + n) ^ load<u8>(b + n)) as i64);
  return total as i32;
}
