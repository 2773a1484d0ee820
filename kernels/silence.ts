import { loadAt } from "./lib/lanes";

/** The first index from `start` at which a sample is exactly zero (or is not, if `silent` is 0); else `end`. */
export function findSilence(re: usize, im: usize, silent: i32, start: i32, end: i32): i32 {
  const zero = f32x4.splat(0);
  for (let n = start; n < end; n += 4) {
    const zeros = i32x4.bitmask(v128.and(f32x4.eq(loadAt(re, n), zero), f32x4.eq(loadAt(im, n), zero)));
    const found = silent ? zeros : zeros ^ 15;
    if (found !== 0) return min(n + ctz(found), end);
  }
  return end;
}
