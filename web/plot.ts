import type UPlot from "uplot";
import type { Table } from "./csv.js";
import { element, panel, setText } from "./dom.js";
import { csvButton, pngButton } from "./export.js";
import { plain, rounded } from "./format.js";
import { PlotTools } from "./plot-tools.js";
import type { Range } from "./range.js";
import { colourOf } from "./theme.js";

/** index.html loads it as a classic script, since a bare import would need a bundler. */
declare const uPlot: typeof UPlot;

export interface Axis {
  /** With its unit, as in "Delay (µs)". */
  readonly label: string;
  readonly ticks?: readonly number[];
  readonly format?: (value: number) => string;
  /** Ticks fall on whole numbers only. */
  readonly isWhole?: boolean;
}

/** The plotting area, for a view that paints it itself. Lengths are in device pixels. */
export interface Surface {
  readonly context: CanvasRenderingContext2D;
  xOf(x: number): number;
  yOf(y: number): number;
}

export interface PlotOptions {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  /** Of the first line, which is solid and blue, and of the second, which is dashed and orange. */
  readonly names?: readonly [string, string];
  /** Shades the area under the first line. */
  readonly filled?: boolean;
  readonly dotted?: boolean;
  readonly square?: boolean;
  readonly paint?: (surface: Surface) => void;
  /** What the cursor says, and what CSV holds, where the lines will not do. */
  readonly readOut?: (x: number, y: number) => string;
  readonly table?: () => Table;
}

/** A null is a gap. */
type Values = (number | null)[] | Float32Array;
export type Lines = readonly [xs: number[], first: Values, second?: Values];

const FONT = "11px system-ui, sans-serif";
const LABEL_PX = 16;
const X_TICKS_PX = 20;
const MIN_Y_TICKS_PX = 34;
const DIGIT_PX = 7;
const PADDING_PX = 10;

function unitOf({ label }: Axis): string {
  return /\((.+)\)$/.exec(label)?.[1] ?? "";
}

/** A card with labelled axes that follow the theme, lines or a painter inside, and the tools of all plots. */
export class Plot {
  readonly element: HTMLElement;
  readonly caption = element("span");
  private readonly area = element("div", "plot");
  private readonly readOut = element("p", "read-out");
  private readonly chart: UPlot;
  private readonly tools: PlotTools;
  private xRange: Range = [0, 1];
  private yRange: Range = [0, 1];
  private lines: Lines | undefined;

  /** It lives until `lifetime` is aborted. */
  constructor(
    private readonly options: PlotOptions,
    lifetime: AbortSignal,
  ) {
    const { title, x, y, square = false, table = () => this.tableOfLines() } = options;
    const { area } = this;
    this.tools = new PlotTools(
      () => this.chart,
      () => this.show(this.xRange, this.yRange, this.lines),
      square,
    );
    this.chart = new uPlot(this.chartOptions(), [[], [], []], area);
    this.tools.listenTo(area);
    Object.assign(area, { role: "img", ariaLabel: `${y.label} against ${x.label}` });
    const png = pngButton(title, () => this.caption.textContent, this.chart.ctx.canvas);
    const toolbar = element("div", "tools", ...this.tools.buttons(), png, csvButton(title, table));
    this.element = panel(title, this.caption, element("div", "figure", area, this.readOut), toolbar);

    const observer = new ResizeObserver(([{ contentRect }]) => {
      const [width, height] = [Math.floor(contentRect.width), Math.floor(contentRect.height)];
      const extraWidth = MIN_Y_TICKS_PX - X_TICKS_PX;
      const side = Math.min(width - extraWidth, height);
      if (side > 0)
        this.chart.setSize(square ? { width: side + extraWidth, height: side } : { width, height });
    });
    observer.observe(area);
    lifetime.addEventListener("abort", () => {
      observer.disconnect();
      this.chart.destroy();
    });
  }

  show(xRange: Range, yRange: Range, lines?: Lines): void {
    this.xRange = xRange;
    this.yRange = yRange;
    this.lines = lines?.[0].length ? lines : undefined;
    const [xs, first, second = Array.from(xs, () => null)] = this.lines ?? [[...xRange], [null, null]];
    this.chart.setData([xs, first, second] as UPlot.AlignedData);
    this.area.classList.toggle("zoomed", !(this.tools.x.isWhole && this.tools.y.isWhole));
  }

  /** Fades the plot behind a few words; undefined takes them away. */
  setNotice(text: string | undefined): void {
    if (text === undefined) delete this.area.dataset.notice;
    else if (text !== this.area.dataset.notice) this.area.dataset.notice = text;
  }

  private tableOfLines(): Table {
    const { names, x, y } = this.options;
    const [xs, ...lines] = this.lines ?? [[]];
    const headings = lines.map((_, n) => (names ? `${y.label}: ${names[n]}` : y.label));
    return [[x.label, ...headings], ...Array.from(xs, (at, k) => [at, ...lines.map((ys) => ys?.[k])])];
  }

  private textAtCursor(chart: UPlot): string {
    const { left = -1, top = -1 } = chart.cursor;
    const { names, readOut, x, y } = this.options;
    if (left < 0) return "";
    if (readOut) return readOut(chart.posToVal(left, "x"), chart.posToVal(top, "y"));
    if (this.lines === undefined) return "";
    const [xs, ...lines] = this.lines;
    const k = chart.posToIdx(left);
    const values = lines.flatMap((ys, n) =>
      ys?.[k] == null ? [] : `${names?.[n] ?? ""} ${rounded(ys[k])} ${unitOf(y)}`.trim(),
    );
    return `${rounded(xs[k])} ${unitOf(x)}: ${values.join(", ")}`;
  }

  private chartOptions(): UPlot.Options {
    const { dotted = false, filled, paint, square, x, y } = this.options;
    const line = { width: 1.25, pxAlign: false, points: { show: false } };
    const widthOf = (_: UPlot, labels: string[] | null): number =>
      Math.max(MIN_Y_TICKS_PX, ...(labels ?? []).map((label) => 4 + DIGIT_PX * label.length));
    const showCursor = (chart: UPlot): void => setText(this.readOut, this.textAtCursor(chart));
    const decorate = (chart: UPlot): void => {
      if (paint) paintWithin(chart, paint);
      if (this.options.names && this.lines?.[2]) paintLegend(chart, this.options.names);
      showCursor(chart);
    };
    return {
      width: 200,
      height: 100,
      padding: [PADDING_PX, PADDING_PX, 0, 0],
      legend: { show: false },
      cursor: { points: { show: false }, drag: { x: true, y: true, uni: 20, dist: 6, setScale: false } },
      scales: {
        x: { time: false, range: () => [...this.tools.x.of(this.xRange)] },
        y: { range: () => [...this.tools.y.of(this.yRange)] },
      },
      axes: [
        { ...axisOptions(x), space: 40, size: X_TICKS_PX },
        { ...axisOptions(y), space: square ? 40 : 22, size: square ? MIN_Y_TICKS_PX : widthOf },
      ],
      series: [
        {},
        {
          ...line,
          stroke: () => colourOf("data"),
          fill: filled ? () => colourOf("data", 0.14) : undefined,
          fillTo: () => this.yRange[0],
          points: { show: dotted, size: 7, fill: () => colourOf("data") },
        },
        {
          ...line,
          stroke: () => colourOf("reference"),
          dash: [5 * devicePixelRatio, 3 * devicePixelRatio],
          points: { show: dotted, size: 7, width: 1.5, fill: () => colourOf("panel") },
        },
      ],
      hooks: { draw: [decorate], setCursor: [showCursor], setSelect: [() => this.tools.takeSelection()] },
    };
  }
}

function axisOptions({ label, ticks, isWhole, format = plain }: Axis): UPlot.Axis {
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
    ...(isWhole && { incrs: [1, 2, 5, 10, 20, 50, 100] }),
    ...(ticks && {
      splits: (_, __, low, high) => ticks.filter((tick) => tick >= low && tick <= high),
      filter: (_, splits) => splits,
    }),
  };
}

function paintWithin(chart: UPlot, paint: (surface: Surface) => void): void {
  const { ctx: context, bbox: box } = chart;
  context.save();
  context.beginPath();
  context.rect(box.left, box.top, box.width, box.height);
  context.clip();
  context.setLineDash([]);
  paint({ context, xOf: (x) => chart.valToPos(x, "x", true), yOf: (y) => chart.valToPos(y, "y", true) });
  context.restore();
}

/** On the canvas, so that an exported picture has it too. */
function paintLegend({ ctx: context, bbox: box }: UPlot, names: readonly string[]): void {
  context.save();
  context.translate(box.left + box.width, box.top);
  context.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(context, { font: FONT, textAlign: "right", textBaseline: "middle", lineWidth: 1.5 });
  let right = 0;
  for (const [n, name] of [...names.entries()].reverse()) {
    const width = context.measureText(name).width;
    context.fillStyle = colourOf("panel", 0.85);
    context.fillRect(right - width - 24, -9, width + 28, 14);
    context.fillStyle = colourOf("muted");
    context.fillText(name, right, -2);
    context.strokeStyle = colourOf(n === 0 ? "data" : "reference");
    context.setLineDash(n === 0 ? [] : [5, 3]);
    context.stroke(new Path2D(`M${right - width - 18} -2h13`));
    right -= width + 28;
  }
  context.restore();
}
