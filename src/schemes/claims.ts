// What claims are written with: readings of measured curves, verdicts on them, and their text.
// Between two points the logarithm of the rate is taken as linear. Nothing is extrapolated.
import { type Bounds, combine, difference, type Estimate, exactly } from "./estimate.js";
import type { MeasuredCurve, Verdict } from "./experiment.js";

export { difference, ratio } from "./estimate.js";

function ratesOf({ points }: MeasuredCurve): Estimate[] {
  return points.map(({ rate }) => rate);
}

/** The rate at `x`. Outside the points that were run, it is anything from 0 to 1. */
export function rateAt(curve: MeasuredCurve, x: number): Estimate {
  const after = curve.points.findIndex((point) => point.x >= x);
  if (curve.points[after]?.x === x) return curve.points[after].rate;
  if (after < 1) return exactly(0, 1);
  const [left, right] = curve.points.slice(after - 1);
  const place = curve.isLogAxis ? Math.log : Number;
  const share = (place(x) - place(left.x)) / (place(right.x) - place(left.x));
  return combine([left.rate, right.rate], ([a, b]) => [
    a[0] ** (1 - share) * b[0] ** share,
    a[1] ** (1 - share) * b[1] ** share,
  ]);
}

/** Where `rates` first passes `target`: −∞ if it starts beyond it, and ∞ if it never gets there. */
function firstPass(curve: MeasuredCurve, rates: number[], target: number, isFalling: boolean): number {
  const after = rates.findIndex((rate) => (isFalling ? rate <= target : rate > target));
  if (after < 1) return after === 0 ? -Infinity : Infinity;
  const [left, right] = curve.points.slice(after - 1).map(({ x }) => x);
  const [from, to] = rates.slice(after - 1);
  const share = from === 0 ? 1 : Math.log(target / from) / Math.log(to / from);
  return curve.isLogAxis ? left * (right / left) ** share : left + (right - left) * share;
}

function crossing(curve: MeasuredCurve, target: number, isFalling: boolean): Estimate {
  const [first, last] = [curve.points[0].x, curve.points[curve.points.length - 1].x];
  return combine(ratesOf(curve), (bounds) => {
    const passes = [0, 1].map((end) => {
      const rates = bounds.map((rate) => rate[end]);
      return firstPass(curve, rates, target, isFalling);
    });
    return [Math.min(...passes, last), Math.max(...passes, first)];
  });
}

/** The Eb/N0 in dB at which a curve falls to `rate`; only a bound if that lies outside its points. */
export function ebn0At(curve: MeasuredCurve, rate: number): Estimate {
  return crossing(curve, rate, true);
}

/** The x, such as a number of users, at which a rising curve first exceeds `rate`. */
export function loadAt(curve: MeasuredCurve, rate: number): Estimate {
  return crossing(curve, rate, false);
}

/** How many dB more `worse` needs than `better` to reach `rate`. */
export function gapDb(worse: MeasuredCurve, better: MeasuredCurve, rate: number): Estimate {
  return difference(ebn0At(worse, rate), ebn0At(better, rate));
}

/**
 * "holds" inside `holds`, "in part" elsewhere inside `inPart`, which encloses it, and "does not hold"
 * outside both. It is "undecided" unless the whole 95 % interval gets the same verdict.
 */
export function verdictOf({ low, high }: Estimate, holds: Bounds, inPart: Bounds = holds): Verdict {
  const isInside = ([from, to]: Bounds): boolean => low >= from && high <= to;
  const isOutside = ([from, to]: Bounds): boolean => high < from || low > to;
  if (isInside(holds)) return "holds";
  if (isOutside(inPart)) return "does not hold";
  return isInside(inPart) && isOutside(holds) ? "in part" : "undecided";
}

/** The verdict on a claim of several parts: "in part" if some hold and some do not. */
export function allOf(...verdicts: Verdict[]): Verdict {
  const has = (verdict: Verdict): boolean => verdicts.includes(verdict);
  if (has("in part") || (has("holds") && has("does not hold"))) return "in part";
  return has("undecided") ? "undecided" : verdicts[0];
}

function boundsText(low: string | undefined, high: string | undefined, unit: string): string {
  if (low === undefined) return high === undefined ? "not measured" : `under ${high}${unit}`;
  return high === undefined ? `over ${low}${unit}` : `${low} to ${high}${unit}`;
}

/** Such as "12.3 ± 0.4 users" or "over 20.0 users". The margin is the longer side of the interval. */
export function numberText({ value, low, high }: Estimate, unit = "", decimals = 1): string {
  const suffix = unit === "" ? "" : ` ${unit}`;
  const text = (x: number): string | undefined =>
    Number.isFinite(x) ? x.toFixed(decimals).replace(/^-(?=[0.]*$)/, "") : undefined;
  const margin = Math.max(high - value, value - low);
  if (!Number.isFinite(margin) && Number.isFinite(value))
    return `roughly ${text(value)}${suffix} (too few trials for a margin)`;
  if (!Number.isFinite(margin)) return boundsText(text(low), text(high), suffix);
  const roundedUp = Math.ceil(margin * 10 ** decimals) / 10 ** decimals;
  return `${text(value)}${margin === 0 ? "" : ` ± ${text(roundedUp)}`}${suffix}`;
}

/** Such as "1.44 ± 0.08 dB" or "over 3.10 dB". */
export function dbText(estimate: Estimate): string {
  return numberText(estimate, "dB", 2);
}

/** Such as "2.9e-3 (2.6e-3 to 3.3e-3)" or "under 4.0e-6". */
export function rateText({ value, low, high }: Estimate): string {
  const text = (rate: number): string => rate.toExponential(1);
  const bounds = boundsText(low > 0 ? text(low) : undefined, high < 1 ? text(high) : undefined, "");
  if (Number.isNaN(value)) return bounds;
  return low === high ? text(value) : `${text(value)} (${bounds})`;
}
