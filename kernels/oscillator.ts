import { differenceOfProducts, loadAt, storeWithin, sumOfProducts } from "./lib/lanes";
import { cosOfPhase, sinOfPhase } from "./lib/math";

/**
 * out[n] = x[n]·exp(j·2π·(phase + n·step)/2³²). The phase is an integer, so it never drifts and
 * each sample's value does not depend on where a call begins.
 */
export function mix(
  xRe: usize,
  xIm: usize,
  phase: i32,
  step: i32,
  outRe: usize,
  outIm: usize,
  count: i32,
): void {
  let phases = i32x4.add(i32x4.splat(phase), i32x4.mul(i32x4.splat(step), i32x4(0, 1, 2, 3)));
  const advance = i32x4.splat(step << 2);
  if (count <= 0) return;
  let n = 0;
  // V8 moves the series' constants out of a do-while, and not out of a for loop.
  do {
    const cos = cosOfPhase(phases);
    const sin = sinOfPhase(phases);
    const re = loadAt(xRe, n);
    const im = loadAt(xIm, n);
    storeWithin(outRe, n, count, differenceOfProducts(re, cos, im, sin));
    storeWithin(outIm, n, count, sumOfProducts(re, sin, im, cos));
    phases = i32x4.add(phases, advance);
    n += 4;
  } while (n < count);
}
