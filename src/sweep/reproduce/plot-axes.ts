// A plot's scales, grid, ticks and axis labels.
import { scaleLinear, scaleLog } from "d3-scale";
import { element, escaped } from "./markup.js";
import type { PlotAxis } from "./plot-data.js";

export const AREA = { left: 76, right: 620, top: 16, bottom: 416 } as const;
export const INK = "#000";
const TICKS = 10;
/** On a logarithmic axis, in decades: more get no minor lines, fewer get labels between the decades. */
const MAX_MINOR_DECADES = 9;
const MIN_LABELLED_DECADES = 2;

export interface Scale {
  readonly label: string;
  readonly from: number;
  readonly to: number;
  place(value: number): number;
  /** Minor ones have no text. */
  readonly ticks: readonly { readonly value: number; readonly text?: string }[];
}

function signed(value: number): string {
  return String(value).replace("-", "−");
}

function logTicks(from: number, to: number): Scale["ticks"] {
  const decades = Math.log10(to / from);
  const ticks: Scale["ticks"][number][] = [];
  for (let power = Math.floor(Math.log10(from)); power <= Math.log10(to); power++) {
    const exponent = `10${element("tspan", { dy: -6, "font-size": 11 }, signed(power))}`;
    for (let digit = 1; digit <= (decades > MAX_MINOR_DECADES ? 1 : 9); digit++) {
      const isBetween = decades < MIN_LABELLED_DECADES && (digit === 2 || digit === 5);
      const text = digit === 1 ? exponent : isBetween ? `${digit}·${exponent}` : undefined;
      ticks.push({ value: Number(`${digit}e${power}`), text });
    }
  }
  return ticks.filter(({ value }) => value >= from * (1 - 1e-9) && value <= to * (1 + 1e-9));
}

/** Fits the axis to `values`. A logarithmic one ends on whole decades unless its ends are given. */
export function scaleOf(axis: PlotAxis, values: readonly number[], range: [number, number]): Scale {
  const { label, isLog, floor = -Infinity } = axis;
  const usable = values.filter((value) => Number.isFinite(value) && (!isLog || value > 0));
  if (usable.length === 0) usable.push(1);
  const place = isLog ? scaleLog() : scaleLinear();
  const [lowest, highest] = [Math.min(...usable), Math.max(...usable)];
  const [niceFrom, niceTo] = isLog ? place.domain([lowest, highest]).nice().domain() : [lowest, highest];
  let { from = Math.max(floor, niceFrom), to = niceTo } = axis;
  if (from >= to) [from, to] = isLog ? [from, 10 * from] : [from - 1, from + 1];
  place.domain([from, to]).range(range);
  if (isLog) return { label, from, to, place, ticks: logTicks(from, to) };
  const isWhole = to - from >= 2 && usable.every(Number.isInteger);
  const marks = place.ticks(TICKS).filter((value) => !isWhole || Number.isInteger(value));
  return { label, from, to, place, ticks: marks.map((value) => ({ value, text: signed(value) })) };
}

/** Sets "Eb/N0" with subscripts. */
function labelMarkup(label: string): string {
  const lowered = (text: string): string => element("tspan", { dy: 4, "font-size": 12 }, text);
  const symbol = `E${lowered("b")}${element("tspan", { dy: -4 }, "/N")}${lowered("0")}`;
  // The space is a no-break one, since some renderers drop a plain space at the start of a span.
  return escaped(label).replace(
    /Eb\/N0( ?)(.*)/,
    (_, space: string, rest: string) =>
      symbol + element("tspan", { dy: -4 }, "&#160;".repeat(space.length) + rest),
  );
}

export function axesMarkup(x: Scale, y: Scale): string[] {
  const { left, right, top, bottom } = AREA;
  const gridLine = (x1: number, y1: number, x2: number, y2: number, isMajor: boolean): string =>
    element("line", { x1, y1, x2, y2, stroke: isMajor ? "#ccc" : "#eee" });
  const centred = { "text-anchor": "middle" };
  const title = { ...centred, "font-size": 16 };
  return [
    ...x.ticks.map(({ value, text }) => gridLine(x.place(value), top, x.place(value), bottom, !!text)),
    ...y.ticks.map(({ value, text }) => gridLine(left, y.place(value), right, y.place(value), !!text)),
    element("rect", {
      x: left,
      y: top,
      width: right - left,
      height: bottom - top,
      fill: "none",
      stroke: INK,
    }),
    ...x.ticks.flatMap(({ value, text }) =>
      text ? element("text", { x: x.place(value), y: bottom + 21, ...centred }, text) : [],
    ),
    ...y.ticks.flatMap(({ value, text }) =>
      text ? element("text", { x: left - 8, y: y.place(value) + 5, "text-anchor": "end" }, text) : [],
    ),
    element("text", { x: (left + right) / 2, y: bottom + 44, ...title }, labelMarkup(x.label)),
    element(
      "text",
      { transform: `translate(18 ${(top + bottom) / 2}) rotate(-90)`, ...title },
      labelMarkup(y.label),
    ),
  ];
}
