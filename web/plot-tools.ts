// Zoom and cursor of a plot, by pointer, buttons and keys.
import type UPlot from "uplot";
import { button } from "./dom.js";
import { Zoom } from "./zoom.js";

const CURSOR_STEP_PX = 4;
const PAN_SHARE = 0.2;
const ARROWS: Readonly<Record<string, readonly [right: number, down: number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export class PlotTools {
  readonly x = new Zoom();
  readonly y = new Zoom();

  /** Buttons and keys zoom along x, and also along y if `zoomsBoth`. */
  constructor(
    private readonly chart: () => UPlot,
    private readonly redraw: () => void,
    private readonly zoomsBoth: boolean,
  ) {}

  buttons(): HTMLElement[] {
    return [button("+", () => this.magnify(2), "Zoom in"), button("−", () => this.magnify(0.5), "Zoom out")];
  }

  listenTo(target: HTMLElement): void {
    target.tabIndex = 0;
    target.ondblclick = () => this.reset();
    target.onblur = () => this.chart().setCursor({ left: -10, top: -10 });
    target.onkeydown = (event) => {
      if (!(event.ctrlKey || event.metaKey || event.altKey) && this.press(event)) event.preventDefault();
    };
  }

  /** Takes the box that the pointer has dragged. */
  takeSelection(): void {
    const chart = this.chart();
    const { left, top, width, height } = chart.select;
    const { clientWidth, clientHeight } = chart.over;
    if (width === 0 || height === 0) return;
    this.x.select([left / clientWidth, (left + width) / clientWidth]);
    this.y.select([1 - (top + height) / clientHeight, 1 - top / clientHeight]);
    chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    this.redraw();
  }

  /** Returns whether the key means anything here. */
  private press({ key, shiftKey }: KeyboardEvent): boolean {
    if (key === "+" || key === "=") this.magnify(2);
    else if (key === "-") this.magnify(0.5);
    else if (key === "0" || key === "Escape") this.reset();
    else if (!Object.hasOwn(ARROWS, key)) return false;
    else if (shiftKey) this.pan(...ARROWS[key]);
    else this.moveCursor(...ARROWS[key]);
    return true;
  }

  /** In shares of the plot from its top left corner; the middle if there is no cursor. */
  private cursorShares(): [number, number] {
    const { cursor, over } = this.chart();
    const { left = -1, top = -1 } = cursor;
    return left < 0 ? [0.5, 0.5] : [left / over.clientWidth, top / over.clientHeight];
  }

  private moveCursor(right: number, down: number): void {
    const chart = this.chart();
    const [x, y] = this.cursorShares();
    const moved = (share: number, steps: number, size: number): number =>
      Math.min(Math.max(share * size + steps * CURSOR_STEP_PX, 0), size);
    chart.setCursor({
      left: moved(x, right, chart.over.clientWidth),
      top: moved(y, down, chart.over.clientHeight),
    });
  }

  private pan(right: number, down: number): void {
    this.x.select([right * PAN_SHARE, 1 + right * PAN_SHARE]);
    this.y.select([-down * PAN_SHARE, 1 - down * PAN_SHARE]);
    this.redraw();
  }

  private magnify(factor: number): void {
    const [x, y] = this.cursorShares();
    this.x.magnify(factor, x);
    if (this.zoomsBoth || factor < 1) this.y.magnify(factor, 1 - y);
    this.redraw();
  }

  private reset(): void {
    this.x.reset();
    this.y.reset();
    this.redraw();
  }
}
