import { SPECTRUM_HISTORY_SECONDS } from "../../src/monitor/protocol.js";
import { element, panel, setText } from "../dom.js";
import { plain } from "../format.js";
import { Plot, type Surface } from "../plot.js";
import { extentOf, type Range, SteadyRange } from "../range.js";
import { FrequencyAxis } from "./frequency-axis.js";
import type { ViewKind } from "./view.js";

const ROWS = 200;
const ROW_SECONDS = SPECTRUM_HISTORY_SECONDS / ROWS;
/** A spectrum also stands for the rows since the one before it, up to a second's worth. */
const MAX_ROWS_FILLED = 1 / ROW_SECONDS;
const MAX_DEPTH_DB = 80;
/** Five points of the viridis colour map: it brightens steadily, so it reads without colour vision. */
const STOPS = ["#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"];
const SHADES = 256;

function contextOf(width: number, height: number): CanvasRenderingContext2D {
  const context = Object.assign(element("canvas"), { width, height }).getContext("2d");
  if (context === null) throw new Error("this browser cannot draw on a canvas");
  return context;
}

/** Pixels from the weakest shade to the strongest. */
function makePalette(): Uint32Array {
  const context = contextOf(SHADES, 1);
  const gradient = context.createLinearGradient(0, 0, SHADES, 0);
  for (const [k, stop] of STOPS.entries()) gradient.addColorStop(k / (STOPS.length - 1), stop);
  context.fillStyle = gradient;
  context.fillRect(0, 0, SHADES, 1);
  return new Uint32Array(context.getImageData(0, 0, SHADES, 1).data.buffer);
}

/** Spectra by their age, as an image. Levels are kept, so that every row has the scale that the legend gives. */
class Raster {
  private readonly palette = makePalette();
  private readonly rows: (Float32Array | undefined)[] = new Array(ROWS);
  private readonly context: CanvasRenderingContext2D;
  private readonly image: ImageData;
  private newestRow = Number.NEGATIVE_INFINITY;

  constructor(bins: number) {
    this.context = contextOf(bins, ROWS);
    this.image = this.context.createImageData(bins, ROWS);
  }

  add(seconds: number, levelsDb: Float32Array): void {
    const row = Math.floor(seconds / ROW_SECONDS);
    const advance = Math.min(Math.max(row - this.newestRow, 0), ROWS);
    this.newestRow = row;
    this.rows.copyWithin(advance, 0).fill(advance > MAX_ROWS_FILLED ? undefined : levelsDb, 0, advance);
    this.rows[0] = levelsDb;
  }

  render([lowDb, highDb]: Range): HTMLCanvasElement {
    const { palette, image, context } = this;
    const pixels = new Uint32Array(image.data.buffer).fill(0);
    const shadesPerDb = SHADES / (highDb - lowDb);
    for (const [age, row] of this.rows.entries()) {
      if (row === undefined) continue;
      for (let k = 0; k < image.width; k++) {
        const shade = Math.min(Math.max((row[k] - lowDb) * shadesPerDb, 0), SHADES - 1);
        pixels[age * image.width + k] = palette[shade | 0];
      }
    }
    context.putImageData(image, 0, 0);
    return context.canvas;
  }
}

export const waterfall: ViewKind = {
  area: "signal",
  needsReceiver: false,
  create(run, lifetime) {
    const axis = new FrequencyAxis(run.sampleRateHz);
    const levels = new SteadyRange([-100, -70]);
    let rangeDb = levels.cover(undefined);
    let raster: Raster | undefined;
    const paint = ({ context, box }: Surface): void => {
      if (raster) context.drawImage(raster.render(rangeDb), box.left, box.top, box.width, box.height);
    };
    const plot = new Plot({ x: axis, y: { label: "Age (s)", format: (y) => plain(-y) }, paint }, lifetime);
    const [weakest, bar, strongest] = [element("span"), element("span", "colour-bar"), element("span")];
    bar.style.background = `linear-gradient(to right, ${STOPS.join()})`;
    return {
      element: panel("Waterfall", element("span", "", weakest, bar, strongest), plot.element),
      onArray({ kind, seconds, values }) {
        if (kind !== "spectrum") return;
        raster ??= new Raster(values.length);
        raster.add(seconds, values);
        const extent = extentOf(values);
        rangeDb = levels.cover(extent && [Math.max(extent[0], extent[1] - MAX_DEPTH_DB), extent[1]]);
      },
      draw() {
        setText(weakest, plain(rangeDb[0]));
        setText(strongest, `${plain(rangeDb[1])} dBFS/Hz`);
        plot.setNotice(raster ? undefined : "Waiting for samples");
        plot.show(axis.range, [-SPECTRUM_HISTORY_SECONDS, 0]);
      },
    };
  },
};
