// Draws a plot as one SVG image with no style sheet, script or id, so that it also goes inside a page.
import * as d3 from "d3-shape";
import { type Attributes, element, escaped } from "./markup.js";
import { AREA, axesMarkup, INK, type Scale, scaleOf } from "./plot-axes.js";
import type { Plot, PlotPoint, Series } from "./plot-data.js";

export { type Plot, type Series, sweepPlotOf } from "./plot-data.js";

const WIDTH = 640;
/** Okabe and Ito's palette for colour-blind readers, less yellow and black, then two of Paul Tol's. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#882255"];
const MARKERS = [
  d3.symbolCircle,
  d3.symbolSquare,
  d3.symbolTriangle,
  d3.symbolDiamond,
  d3.symbolStar,
  d3.symbolCross,
  d3.symbolWye,
];
const DASHES = [undefined, "7 4", "2 3", "8 3 2 3", "13 4"];
const LEGEND = { top: AREA.bottom + 72, rowHeight: 21, sampleWidth: 36, gap: 28, characterWidth: 7.6 };
/** An arrow that hangs from a bar at the origin. */
const UPPER_BOUND = "M-5,0H5M0,0V14M-4,9L0,14L4,9";

interface Style {
  readonly line: Attributes & { readonly stroke: string };
  /** Absent from a formula. */
  readonly marker?: Attributes;
}

/** No two series differ in colour alone, so the plot also reads in grey. */
function stylesOf(all: readonly Series[]): Style[] {
  const familyOf = ({ isBound, family, label }: Series): string => (isBound ? "" : (family ?? label));
  const families = [...new Set(all.filter(({ isBound }) => !isBound).map(familyOf))];
  return all.map((series, index) => {
    const { isBound, isFormula } = series;
    const rank = all.slice(0, index).filter((other) => familyOf(other) === familyOf(series)).length;
    const stroke = isBound ? INK : COLOURS[families.indexOf(familyOf(series)) % COLOURS.length];
    const dash = isBound ? 1 + (rank % (DASHES.length - 1)) : (isFormula ? index : rank) % DASHES.length;
    const line = { fill: "none", stroke, "stroke-width": 1.6, "stroke-dasharray": DASHES[dash] };
    if (isFormula) return { line };
    const d = String(d3.symbol(MARKERS[index % MARKERS.length], 40).digits(2)());
    return {
      line,
      marker: { d, stroke, "stroke-width": 1.3, fill: index < MARKERS.length ? "#fff" : stroke },
    };
  });
}

function markAt(x: number, y: number, attributes: Attributes): string {
  return element("path", { transform: `translate(${x.toFixed(2)} ${y.toFixed(2)})`, ...attributes });
}

function boundAt(x: number, y: number, stroke: string): string {
  return markAt(x, y, { d: UPPER_BOUND, fill: "none", stroke, "stroke-width": 1.4 });
}

function isInside(scale: Scale, value: number): boolean {
  return value >= scale.from && value <= scale.to;
}

/** An end of the interval that is off the plot gets no cap. */
function errorBar({ x: at, low, high }: PlotPoint, x: Scale, y: Scale, stroke: string): string {
  if (low === undefined || high === undefined) return "";
  const [from, to] = [Math.max(low, y.from), Math.min(high, y.to)].map((end) => y.place(end).toFixed(2));
  const caps = (isInside(y, low) ? `M-3,${from}h6` : "") + (isInside(y, high) ? `M-3,${to}h6` : "");
  return markAt(x.place(at), 0, { d: `M0,${from}V${to}${caps}`, stroke });
}

function marksOf(points: readonly PlotPoint[], { line, marker }: Style, x: Scale, y: Scale): string[] {
  if (marker === undefined) return [];
  return points
    .filter((point) => isInside(x, point.x))
    .map((point) => {
      const { y: value, high = y.to } = point;
      const at = x.place(point.x);
      if (value === null) return boundAt(at, y.place(Math.min(Math.max(high, y.from), y.to)), line.stroke);
      if (!isInside(y, value)) return "";
      return errorBar(point, x, y, line.stroke) + markAt(at, y.place(value), marker);
    });
}

/** An inner <svg> clips the lines to the axes. A line stops short of an upper bound. */
function linesMarkup(all: readonly Series[], styles: readonly Style[], x: Scale, y: Scale): string {
  const path = d3
    .line<PlotPoint>(
      (point) => x.place(point.x),
      (point) => y.place(Number(point.y)),
    )
    .defined((point) => point.y !== null && Number.isFinite(y.place(point.y)))
    .digits(2);
  const box = { x: AREA.left, y: AREA.top, width: AREA.right - AREA.left, height: AREA.bottom - AREA.top };
  const lines = all.map(({ points }, n) => element("path", { d: path(points) ?? "", ...styles[n].line }));
  return element("svg", { ...box, viewBox: Object.values(box).join(" "), "aria-hidden": "true" }, ...lines);
}

/** Below the axes, where it can hide no curve. */
function legendOf(all: readonly Series[], styles: readonly Style[]): { markup: string[]; bottom: number } {
  const { top, rowHeight, sampleWidth, gap, characterWidth } = LEGEND;
  const items = all.map(({ label }, n) => ({
    label,
    sample: (x: number, y: number): string => {
      const { line, marker } = styles[n];
      const stroke = element("line", { x1: x, x2: x + sampleWidth, y1: y, y2: y, ...line });
      return stroke + (marker ? markAt(x + sampleWidth / 2, y, marker) : "");
    },
  }));
  if (all.some(({ points }) => points.some(({ y }) => y === null)))
    items.push({
      label: "No errors: upper bound",
      sample: (x, y) => boundAt(x + sampleWidth / 2, y - 7, INK),
    });
  const widths = items.map(({ label }) => sampleWidth + gap + characterWidth * label.length);
  const columnWidthsOf = (rows: number): number[] =>
    widths.flatMap((_, n) => (n % rows === 0 ? Math.max(...widths.slice(n, n + rows)) : []));
  const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);
  let rows = 1;
  while (rows < items.length && sum(columnWidthsOf(rows)) > WIDTH - gap) rows++;
  const columns = columnWidthsOf(rows);
  const left = Math.max(
    gap,
    Math.min((AREA.left + AREA.right - sum(columns) + gap) / 2, WIDTH - sum(columns)),
  );
  const markup = items.map(({ label, sample }, n) => {
    const [x, y] = [left + sum(columns.slice(0, Math.floor(n / rows))), top + (n % rows) * rowHeight];
    return sample(x, y) + element("text", { x: x + sampleWidth + 6, y: y + 5 }, escaped(label));
  });
  return { markup, bottom: top + rows * rowHeight };
}

export function svgOf({ title, series, ...axes }: Plot): string {
  const measured = series.filter(({ isFormula }) => !isFormula);
  const points = (measured.length > 0 ? measured : series).flatMap((each) => each.points);
  const places = points.map((point) => point.x);
  // Half of an upper bound leaves room for its arrow.
  const values = points.flatMap(({ y, high = Number.NaN }) => (y === null ? [high, high / 2] : [y, high]));
  const x = scaleOf(axes.x, places, [AREA.left, AREA.right]);
  const y = scaleOf(axes.y, values, [AREA.bottom, AREA.top]);
  const styles = stylesOf(series);
  const { markup: legend, bottom: height } = legendOf(series, styles);
  const parts = [
    element("title", {}, escaped(title)),
    element("rect", { width: WIDTH, height, fill: "#fff" }),
    ...axesMarkup(x, y),
    linesMarkup(series, styles, x, y),
    ...series.flatMap((each, n) => marksOf(each.points, styles[n], x, y)),
    ...legend,
  ];
  const image = { xmlns: "http://www.w3.org/2000/svg", role: "img", viewBox: `0 0 ${WIDTH} ${height}` };
  const font = { "font-family": "Helvetica, Arial, sans-serif", "font-size": 14 };
  return `${element("svg", { ...image, width: WIDTH, height, ...font }, `\n${parts.join("\n")}\n`)}\n`;
}
