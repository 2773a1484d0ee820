// Turns an experiment's curves into the points to run, and checks them all before any work.
import type { Curve, Effort, Metric, RateExperiment } from "../../schemes/experiment.js";
import type { Parameters } from "../../schemes/scheme.js";
import { type Point, pointOf } from "../point.js";
import type { Entry } from "./catalogue.js";

const DEFAULT_PRECISION = 0.2;

export interface Mode {
  readonly quick: boolean;
  readonly seed: number;
}

/** One error rate to measure. */
export interface Reading {
  readonly x: number;
  readonly point: Point;
  readonly metric: Metric;
  readonly layer?: string;
  readonly iteration?: number;
  readonly effort: Required<Effort>;
  readonly floor: number;
}

export interface PlannedCurve {
  readonly curve: Curve<Parameters>;
  readonly isPlotted: boolean;
  readonly isLogAxis: boolean;
  /** Whether a rate below the floor makes the later readings needless. */
  readonly endsAtFloor: boolean;
  readonly readings: readonly Reading[];
}

function planCurve(
  scheme: string,
  experiment: RateExperiment<Parameters>,
  curve: Curve<Parameters>,
  { quick, seed }: Mode,
): PlannedCurve {
  const { axis, budget, floor, metric = "ber" } = { ...experiment, ...curve };
  const { trials, maxTrials = trials, precision = DEFAULT_PRECISION } = quick ? budget.quick : budget.full;
  const values = (quick && axis.quickValues) || axis.values;
  const readings = values.map((x) => ({
    x,
    point: pointOf({
      scheme,
      keys: { ...experiment.set, ...(axis.kind === "key" && { [axis.key]: x }), ...curve.set },
      ebn0Db: axis.kind === "ebn0" ? x : axis.ebn0Db,
      seed,
      // The reading decides when to stop, so that points with different budgets are still one point.
      stop: { frames: Number.MAX_SAFE_INTEGER },
    }),
    metric,
    layer: curve.layer,
    iteration: curve.iteration ?? (axis.kind === "iteration" ? x : undefined),
    effort: { trials, maxTrials, precision },
    floor,
  }));
  return {
    curve,
    isPlotted: experiment.curves.includes(curve),
    isLogAxis: axis.kind === "key" && axis.isLog === true,
    endsAtFloor: axis.kind === "ebn0",
    readings,
  };
}

/** The figure's curves, then those that only its claims need. */
export function planOf({ scheme, experiment, claims }: Entry, mode: Mode): PlannedCurve[] {
  if (experiment.kind === "formulas") return [];
  const curves = new Set([...experiment.curves, ...claims.flatMap(({ needs = [] }) => needs)]);
  return [...curves].map((curve) => planCurve(scheme.name, experiment, curve, mode));
}
