// A paper's figures and claims as data, which `chipweave reproduce` runs at the ideal level.
// claims.ts has the helpers that a claim's `judge` is written with, and theory.ts the closed forms.
import type { Estimate } from "./estimate.js";

interface AxisValues {
  /** Rising. */
  readonly values: readonly number[];
  /** Takes the place of `values` in a quick run. */
  readonly quickValues?: readonly number[];
}

export interface Ebn0Axis extends AxisValues {
  readonly kind: "ebn0";
  /** For a paper that calls it something else, such as "SNR (dB)". */
  readonly label?: string;
}

/** A numeric parameter. A curve that sets this key itself is a level line, and costs one point. */
export interface KeyAxis<P> extends AxisValues {
  readonly kind: "key";
  readonly key: keyof P & string;
  readonly label: string;
  readonly isLog?: boolean;
  readonly ebn0Db: number;
}

/** The iterations of one run, counted from 1. A curve that names its `iteration` is a level line. */
export interface IterationAxis extends AxisValues {
  readonly kind: "iteration";
  readonly label?: string;
  readonly ebn0Db: number;
}

export type Axis<P> = Ebn0Axis | KeyAxis<P> | IterationAxis;

/** Trial n has the same bits, channel and noise at every point. */
export interface Effort {
  /** Every point gets this many. On a fading channel, make it enough to meet the rare deep fades. */
  readonly trials: number;
  /** A point whose 95 % interval is still wider than `precision` goes on up to this many. */
  readonly maxTrials?: number;
  /** The interval's half-width over the rate; 0.2 unless given. */
  readonly precision?: number;
}

export interface Budget {
  /** All the experiments of a scheme should take about four CPU minutes together. */
  readonly quick: Effort;
  readonly full: Effort;
}

/** Wrong bits, or wrong blocks. A block is one slot of one frame. */
export type Metric = "ber" | "bler";

/** Curves that differ only in `metric`, `layer` or `iteration` come from one run. */
export interface Curve<P> {
  /** The legend's text, and the name by which claims ask for the curve. */
  readonly label: string;
  /** Applied over the experiment's `set`. */
  readonly set?: Partial<P>;
  /** Counts only the slots of this layer. */
  readonly layer?: string;
  /** Counted from 1; the last unless given. */
  readonly iteration?: number;
  /** Curves of one family share a colour, and differ in marker and dashes. */
  readonly family?: string;
  /** Drawn dashed and black, like theory: a simulated bound, such as one user alone. */
  readonly isBound?: boolean;
  // Each of these takes the place of the experiment's. A plotted curve's axis may differ in its values only.
  readonly metric?: Metric;
  readonly axis?: Axis<P>;
  readonly budget?: Budget;
  readonly floor?: number;
}

/** A closed form, drawn as a line. */
export interface Formula {
  readonly label: string;
  at(x: number): number;
}

interface Figure {
  /** Unique among all schemes; also the stem of its files. */
  readonly name: string;
  readonly title: string;
  /** The figure's number in the paper; absent where the paper has no such plot. */
  readonly figure?: number;
  /** A sentence or two below the plot: the setting, and what to see. */
  readonly caption: string;
}

export interface RateExperiment<P> extends Figure {
  readonly kind: "rates";
  /** Applied over the scheme's defaults. */
  readonly set?: Partial<P>;
  readonly axis: Axis<P>;
  /** "ber" unless given. */
  readonly metric?: Metric;
  readonly curves: readonly Curve<P>[];
  readonly theory?: readonly Formula[];
  /**
   * The lowest rate of interest, and the plot's lower edge. A point far below it gets no extra trials.
   * Along Eb/N0, a curve ends at its first point that is below it or has no errors.
   */
  readonly floor: number;
  readonly budget: Budget;
}

/** Functions on linear axes, with nothing to simulate. */
export interface FormulaExperiment extends Figure {
  readonly kind: "formulas";
  readonly x: { readonly label: string; readonly from: number; readonly to: number };
  readonly y: { readonly label: string; readonly from: number; readonly to: number };
  readonly formulas: readonly Formula[];
}

export type Experiment<P> = RateExperiment<P> | FormulaExperiment;

export interface MeasuredPoint {
  readonly x: number;
  /** Only an upper bound where there were no errors. */
  readonly rate: Estimate;
}

export interface MeasuredCurve {
  readonly isLogAxis: boolean;
  /** By rising x. Those that the floor made needless are absent. */
  readonly points: readonly MeasuredPoint[];
}

/** "undecided": the run was too short to tell. */
export type Verdict = "holds" | "in part" | "does not hold" | "undecided";

export interface Finding {
  /** The measured value with its unit and uncertainty, and what it was measured at. */
  readonly measured: string;
  readonly verdict: Verdict;
}

export interface Claim<P> {
  /** The name of the experiment that it is run and reported with. */
  readonly experiment: string;
  /** What the paper says, in our own words. */
  readonly says: string;
  /** How the verdict is reached, such as "Holds from 1.7 to 2.3 dB, in part from 1 dB." */
  readonly test: string;
  /** Curves that it needs and the figure does not plot. They inherit from the experiment as its own do. */
  readonly needs?: readonly Curve<P>[];
  /** `curve` finds one of the experiment's curves, or of `needs`, by its label. */
  judge(curve: (label: string) => MeasuredCurve): Finding;
}

/** from, from + step, … up to and including `to`. */
export function steps(from: number, to: number, step = 1): number[] {
  const count = Math.floor((to - from) / step + 1e-9) + 1;
  return Array.from({ length: count }, (_, n) => Number((from + n * step).toPrecision(12)));
}
