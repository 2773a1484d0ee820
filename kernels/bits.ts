// Operations on bits that are stored one a byte.

/**
 * out[t] = ⊕ bits[t − d] over the set bits d of `taps`. It reads that far back before `bits`, and
 * writes up to a whole vector.
 */
export function parities(bits: usize, taps: i32, out: usize, count: i32): void {
  for (let t = 0; t < count; t += 16) {
    let parity = i8x16.splat(0);
    for (let left = taps; left !== 0; left &= left - 1)
      parity = v128.xor(parity, v128.load(bits + t - ctz(left)));
    v128.store(out + t, parity);
  }
}

/** In how many places a and b differ. */
export function countDifferences(a: usize, b: usize, count: i32): i32 {
  let total = 0;
  for (let n = 0; n < count; n += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(a + n), v128.load(b + n)));
    total += popcnt(differing & ((1 << min(16, count - n)) - 1));
  }
  return total;
}

export function copy(from: usize, to: usize, count: i32): void {
  memory.copy(to, from, count);
}
