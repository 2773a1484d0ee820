import { gaussianTail } from "../theory.js";

const STEPS_A_UNIT = 64;
const LARGEST_X = 37;

let logTails: Float64Array | undefined;

/** Q(x) for x ≥ 0 from a table of its logarithm: fast, and good to 4 digits even far out, where it still ranks. */
export function tabulatedTail(x: number): number {
  logTails ??= Float64Array.from({ length: LARGEST_X * STEPS_A_UNIT + 1 }, (_, step) =>
    Math.log(gaussianTail(step / STEPS_A_UNIT)),
  );
  if (!(x < LARGEST_X)) return 0;
  const step = Math.floor(x * STEPS_A_UNIT);
  return Math.exp(logTails[step] + (x * STEPS_A_UNIT - step) * (logTails[step + 1] - logTails[step]));
}
