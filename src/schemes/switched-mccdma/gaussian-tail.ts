const STEPS_A_UNIT = 64;
const LARGEST_X = 38;
const NODES = 96;

let scaledTails: Float64Array | undefined;

/** Q(x)·exp(x²/2) = (1/π)·∫ exp(−x²·cot²θ/2) dθ over a quarter turn (Craig), by the midpoint rule. */
function tabulate(): Float64Array {
  const slopes = Array.from(
    { length: NODES },
    (_, i) => 0.5 * Math.tan((Math.PI * (i + 0.5)) / (2 * NODES)) ** 2,
  );
  return Float64Array.from({ length: LARGEST_X * STEPS_A_UNIT + 2 }, (_, step) => {
    let sum = 0;
    for (const slope of slopes) sum += Math.exp(-slope * (step / STEPS_A_UNIT) ** 2);
    return sum / (2 * NODES);
  });
}

/** Q(x) for x ≥ 0, to about 1 part in 10³ even far out, where a selection rule still has to rank it. */
export function gaussianTail(x: number): number {
  scaledTails ??= tabulate();
  if (!(x < LARGEST_X)) return 0;
  const step = Math.floor(x * STEPS_A_UNIT);
  const share = x * STEPS_A_UNIT - step;
  return Math.exp(-0.5 * x * x) * (scaledTails[step] + share * (scaledTails[step + 1] - scaledTails[step]));
}
