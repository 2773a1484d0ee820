// What plot.ts draws.
import type { Metric } from "../../schemes/experiment.js";
import type { Rates } from "../rates.js";

export const EBN0_LABEL = "Eb/N0 (dB)";
export const RATE_LABELS: Readonly<Record<Metric, string>> = {
  ber: "Bit error rate",
  bler: "Block error rate",
};

export interface PlotAxis {
  readonly label: string;
  readonly isLog?: boolean;
  /** The ends; those of the data unless given. */
  readonly from?: number;
  readonly to?: number;
  /** The axis follows the data down to here, and no further. */
  readonly floor?: number;
}

export interface PlotPoint {
  readonly x: number;
  /** Null where `high` is only an upper bound. */
  readonly y: number | null;
  readonly low?: number;
  readonly high?: number;
}

export interface Series {
  readonly label: string;
  /** A bare line, without markers. */
  readonly isFormula?: boolean;
  /** Black and dashed. */
  readonly isBound?: boolean;
  /** Series of one family share a colour. */
  readonly family?: string;
  readonly points: readonly PlotPoint[];
}

export interface Plot {
  /** Not drawn, since a paper sets its own caption; it names the image for screen readers. */
  readonly title: string;
  readonly x: PlotAxis;
  readonly y: PlotAxis;
  readonly series: readonly Series[];
}

/** An error rate against Eb/N0, from the objects that `sweep --json` prints, listed under their labels. */
export function sweepPlotOf(
  title: string,
  curves: Readonly<Record<string, readonly (Rates & { readonly ebn0Db: number })[]>>,
  metric: Metric = "ber",
): Plot {
  const series = Object.entries(curves).map(([label, results]) => ({
    label,
    points: results.map((result) => ({
      x: result.ebn0Db,
      y: result[metric],
      low: result[`${metric}Low`],
      high: result[`${metric}High`],
    })),
  }));
  return { title, x: { label: EBN0_LABEL }, y: { label: RATE_LABELS[metric], isLog: true }, series };
}
