import type UPlot from "uplot";
import { element } from "./dom.js";
import { plain } from "./format.js";
import type { Range } from "./range.js";
import { colourOf } from "./theme.js";

/** index.html loads it as a classic script, since a bare import would need a bundler. */
declare const uPlot: typeof UPlot;

export interface Axis {
  /** With its unit, as in "Delay (µs)". */
  readonly label: string;
  readonly ticks?: readonly number[];
  readonly format?: (value: number) => string;
}

/** The plotting area, for a view that paints it itself. Lengths are in device pixels. */
export interface Surface {
  readonly context: CanvasRenderingContext2D;
  readonly box: UPlot.BBox;
  xOf(x: number): number;
  yOf(y: number): number;
}

export interface PlotOptions {
  readonly x: Axis;
  readonly y: Axis;
  /** Shades the area under the line. */
  readonly filled?: boolean;
  readonly square?: boolean;
  readonly paint?: (surface: Surface) => void;
}

export interface Line {
  readonly xs: readonly number[];
  /** A null is a gap. */
  readonly ys: readonly (number | null)[];
}

const FONT = "11px system-ui, sans-serif";
const LABEL_PX = 16;
const X_TICKS_PX = 20;
const MIN_Y_TICKS_PX = 34;
const DIGIT_PX = 7;
const PADDING_PX = 10;

/** Labelled axes that fill their element and follow the theme, with a line or a painter inside. */
export class Plot {
  readonly element = element("div", "plot");
  private readonly chart: UPlot;
  private xRange: Range = [0, 1];
  private yRange: Range = [0, 1];

  /** It lives until `lifetime` is aborted. */
  constructor({ x, y, filled, square, paint }: PlotOptions, lifetime: AbortSignal) {
    const line: UPlot.Series = {
      stroke: () => colourOf("data"),
      fill: filled ? () => colourOf("data", 0.14) : undefined,
      fillTo: () => this.yRange[0],
      width: 1.25,
      pxAlign: false,
      points: { show: false },
    };
    const widthOf = (_: UPlot, labels: string[] | null): number =>
      Math.max(MIN_Y_TICKS_PX, ...(labels ?? []).map((label) => 4 + DIGIT_PX * label.length));
    const options: UPlot.Options = {
      width: 200,
      height: 100,
      padding: [PADDING_PX, PADDING_PX, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: false, range: () => [...this.xRange] }, y: { range: () => [...this.yRange] } },
      axes: [
        { ...axisOptions(x), space: 40, size: X_TICKS_PX },
        { ...axisOptions(y), space: square ? 40 : 22, size: square ? MIN_Y_TICKS_PX : widthOf },
      ],
      series: [{}, line],
      hooks: { draw: paint ? [(chart) => paintWithin(chart, paint)] : [] },
    };
    this.chart = new uPlot(options, [[], []], this.element);
    this.element.setAttribute("role", "img");
    this.element.setAttribute("aria-label", `${y.label} against ${x.label}`);

    const observer = new ResizeObserver(([{ contentRect }]) => {
      const [width, height] = [Math.floor(contentRect.width), Math.floor(contentRect.height)];
      const extraWidth = MIN_Y_TICKS_PX - X_TICKS_PX;
      const side = Math.min(width - extraWidth, height);
      this.chart.setSize(square ? { width: side + extraWidth, height: side } : { width, height });
    });
    observer.observe(this.element);
    lifetime.addEventListener("abort", () => {
      observer.disconnect();
      this.chart.destroy();
    });
  }

  show(xRange: Range, yRange: Range, line?: Line): void {
    this.xRange = xRange;
    this.yRange = yRange;
    const { xs, ys } = line?.xs.length ? line : { xs: xRange, ys: [null, null] };
    this.chart.setData([xs as number[], ys as (number | null)[]]);
  }

  /** Fades the plot behind a few words; undefined takes them away. */
  setNotice(text: string | undefined): void {
    if (text === undefined) delete this.element.dataset.notice;
    else this.element.dataset.notice = text;
  }
}

function axisOptions({ label, ticks, format = plain }: Axis): UPlot.Axis {
  return {
    label,
    labelFont: FONT,
    labelSize: LABEL_PX,
    font: FONT,
    gap: 4,
    stroke: () => colourOf("muted"),
    grid: { stroke: () => colourOf("grid"), width: 1 },
    ticks: { show: false },
    values: (_, splits) => splits.map(format),
    ...(ticks && { splits: () => [...ticks], filter: (_, splits) => splits }),
  };
}

function paintWithin(chart: UPlot, paint: (surface: Surface) => void): void {
  const { ctx: context, bbox: box } = chart;
  context.save();
  context.beginPath();
  context.rect(box.left, box.top, box.width, box.height);
  context.clip();
  paint({ context, box, xOf: (x) => chart.valToPos(x, "x", true), yOf: (y) => chart.valToPos(y, "y", true) });
  context.restore();
}
