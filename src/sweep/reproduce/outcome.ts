// What an experiment gave, as its JSON file holds it. Its plot, table and report are made from this alone.
import type { Axis, Finding, Formula, MeasuredCurve, Metric } from "../../schemes/experiment.js";
import type { Parameters } from "../../schemes/scheme.js";
import type { Entry } from "./catalogue.js";
import type { Measurement } from "./measure.js";
import type { Mode, PlannedCurve } from "./plan.js";
import { EBN0_LABEL, type PlotAxis, type PlotPoint, RATE_LABELS } from "./plot-data.js";

const FORMULA_SEGMENTS = 100;

export interface OutcomePoint extends Required<PlotPoint> {
  readonly errors: number;
  readonly units: number;
  readonly trials: number;
  readonly ebn0Db: number;
  /** Absent for the last. */
  readonly iteration?: number;
  readonly parameters: Parameters;
}

export interface OutcomeCurve {
  readonly label: string;
  readonly metric: Metric;
  readonly layer?: string;
  readonly family?: string;
  readonly isBound?: boolean;
  /** False where only a claim needs it. */
  readonly isPlotted: boolean;
  readonly points: readonly OutcomePoint[];
}

export interface Outcome extends Mode {
  readonly name: string;
  readonly title: string;
  readonly figure?: number;
  readonly caption: string;
  readonly scheme: string;
  /** The fingerprint of the code that ran. */
  readonly build: string;
  readonly x: PlotAxis;
  readonly y: PlotAxis;
  readonly curves: readonly OutcomeCurve[];
  readonly formulas: readonly { readonly label: string; readonly points: readonly PlotPoint[] }[];
  readonly claims: readonly ({ readonly says: string; readonly test: string } & Finding)[];
}

export interface RunCurve extends PlannedCurve {
  readonly measurements: readonly Measurement[];
}

function outcomeCurveOf({ curve, isPlotted, readings, measurements }: RunCurve): OutcomeCurve {
  const { label, layer, family, isBound } = curve;
  const points = measurements.map(({ reading: { x, point, iteration }, rate, ...counts }) => ({
    ...{ x, y: counts.errors === 0 ? null : rate.value, low: rate.low, high: rate.high, ...counts },
    ...{ ebn0Db: point.ebn0Db, iteration, parameters: point.parameters },
  }));
  return { label, metric: readings[0].metric, layer, family, isBound, isPlotted, points };
}

function sampled(formulas: readonly Formula[], from: number, to: number, isLog = false): Outcome["formulas"] {
  const places = Array.from({ length: FORMULA_SEGMENTS + 1 }, (_, n) => {
    const share = n / FORMULA_SEGMENTS;
    return Number((isLog ? from * (to / from) ** share : from + (to - from) * share).toPrecision(12));
  });
  return formulas.map((formula) => ({
    label: formula.label,
    points: places.map((x) => ({ x, y: formula.at(x) })),
  }));
}

function labelOf(axis: Axis<Parameters>): string {
  return axis.label ?? (axis.kind === "ebn0" ? EBN0_LABEL : "Iteration");
}

function figureOf({ experiment }: Entry, curves: readonly RunCurve[]): Pick<Outcome, "x" | "y" | "formulas"> {
  if (experiment.kind === "formulas") {
    const { x, y, formulas } = experiment;
    return { x, y, formulas: sampled(formulas, x.from, x.to) };
  }
  const plotted = curves.filter(({ isPlotted }) => isPlotted);
  const readings = plotted.flatMap((curve) => curve.readings);
  const places = readings.map(({ x }) => x);
  const [from, to, isLog] = [Math.min(...places), Math.max(...places), plotted[0].isLogAxis];
  const isMixed = readings.some(({ metric }) => metric !== readings[0].metric);
  const label = isMixed ? "Error rate" : RATE_LABELS[readings[0].metric];
  return {
    x: { label: labelOf(experiment.axis), isLog, from, to },
    y: { label, isLog: true, floor: experiment.floor },
    formulas: sampled(experiment.theory ?? [], from, to, isLog),
  };
}

function findingsOf({ experiment, claims }: Entry, curves: readonly RunCurve[]): Outcome["claims"] {
  return claims.map((claim) => {
    const curveNamed = (label: string): MeasuredCurve => {
      const named = curves.filter(({ curve }) => curve.label === label);
      const found = named.find(({ curve }) => claim.needs?.includes(curve)) ?? named[0];
      if (found === undefined) throw new Error(`a claim of ${experiment.name} reads no such curve: ${label}`);
      const points = found.measurements.map(({ reading, rate }) => ({ x: reading.x, rate }));
      return { isLogAxis: found.isLogAxis, points };
    };
    return { says: claim.says, ...claim.judge(curveNamed), test: claim.test };
  });
}

export function outcomeOf(entry: Entry, curves: readonly RunCurve[], mode: Mode, build: string): Outcome {
  const { name, title, figure, caption } = entry.experiment;
  return {
    ...{ name, title, figure, caption, scheme: entry.scheme.name, quick: mode.quick, seed: mode.seed, build },
    claims: findingsOf(entry, curves),
    curves: curves.map(outcomeCurveOf),
    ...figureOf(entry, curves),
  };
}
