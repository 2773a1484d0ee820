// The sum of sinusoids that makes a path fade.
// Loops test at their end, because only then does V8 move constants out of them.
import { laneSum } from "./lib/lanes";
import { cosOfPhase } from "./lib/math";

/** The fractions of two numbers, in units of 2⁻³², as lanes 0 and 2: adding 1.5·2²⁰ leaves them there. */
function fractions(x: v128): v128 {
  return f64x2.add(f64x2.sub(x, f64x2.nearest(x)), f64x2.splat(1572864));
}

/**
 * Σ_m cos(2π·(time·rates[m] + phases[m]/2³²)), for m < count, a multiple of 4 above 0.
 * `rates` is f64, so that the phases stay accurate however long the run; `phases` is i32.
 */
export function sumOfCosines(rates: usize, phases: usize, count: i32, time: f64): f32 {
  const times = f64x2.splat(time);
  let sum = f32x4.splat(0);
  let at: usize = 0;
  do {
    const low = fractions(f64x2.mul(times, v128.load(rates + 2 * at)));
    const high = fractions(f64x2.mul(times, v128.load(rates + 2 * at, 16)));
    const turned = v128.shuffle<f32>(low, high, 0, 2, 4, 6);
    sum = f32x4.add(sum, cosOfPhase(i32x4.add(turned, v128.load(phases + at))));
    at += 16;
  } while (at < (count as usize) << 2);
  return laneSum(sum);
}
