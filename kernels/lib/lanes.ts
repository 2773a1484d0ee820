// Four-lane helpers. Addresses are in bytes; `index` and `count` are in 32-bit elements.

export function loadAt(base: usize, index: i32): v128 {
  return v128.load(base + ((index as usize) << 2));
}

export function storeAt(base: usize, index: i32, value: v128): void {
  v128.store(base + ((index as usize) << 2), value);
}

/** One element, copied to all lanes. */
export function splatAt(base: usize, index: i32): v128 {
  return v128.load32_splat(base + ((index as usize) << 2));
}

/** All bits set in the first `count` lanes. */
export function firstLanes(count: i32): v128 {
  return i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count));
}

/** Loads from an array of `count` elements; lanes past its end are zero. */
export function loadWithin(base: usize, index: i32, count: i32): v128 {
  const value = loadAt(base, index);
  return index + 4 <= count ? value : v128.and(value, firstLanes(count - index));
}

/** Stores into an array of `count` elements, and leaves what follows it as it was. */
export function storeWithin(base: usize, index: i32, count: i32, value: v128): void {
  if (index + 4 <= count) storeAt(base, index, value);
  else storeAt(base, index, v128.bitselect(value, loadAt(base, index), firstLanes(count - index)));
}

/** a·b + c */
export function mulAdd(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), c);
}

/** a·b + c·d */
export function sumOfProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), f32x4.mul(c, d));
}

/** a·b − c·d */
export function differenceOfProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.sub(f32x4.mul(a, b), f32x4.mul(c, d));
}

/** (a0, b0, a1, b1) */
export function zipLow(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 4, 1, 5);
}

/** (a2, b2, a3, b3) */
export function zipHigh(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 2, 6, 3, 7);
}

/** (a0, a1, b0, b1) */
export function lowHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 1, 4, 5);
}

/** (a2, a3, b2, b3) */
export function highHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 2, 3, 6, 7);
}

export function laneSum(a: v128): f32 {
  const pairs = f32x4.add(a, highHalves(a, a));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** The lane sums of four vectors, as one vector. */
export function laneSums(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(zipLow(a, b), zipHigh(a, b));
  const cd = f32x4.add(zipLow(c, d), zipHigh(c, d));
  return f32x4.add(lowHalves(ab, cd), highHalves(ab, cd));
}
