import { SPECTRUM_HISTORY_SECONDS } from "../../src/monitor/protocol.js";
import { contextOf, element, setText } from "../dom.js";
import { fixed, plain, rounded } from "../format.js";
import { Plot, type Surface } from "../plot.js";
import { extentOf, type Range, SteadyRange } from "../range.js";
import { FrequencyAxis } from "./frequency-axis.js";
import { always, type ViewKind } from "./view.js";

const ROWS = 200;
const ROW_SECONDS = SPECTRUM_HISTORY_SECONDS / ROWS;
/** A spectrum also stands for the rows since the one before it, up to a second's worth. */
const MAX_ROWS_FILLED = 1 / ROW_SECONDS;
const MAX_DEPTH_DB = 80;
/** Five points of the viridis colour map: it brightens steadily, so it reads without colour vision. */
const STOPS = ["#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"];
const SHADES = 256;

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
  /** Newest first. */
  readonly rows: (Float32Array | undefined)[] = new Array(ROWS);
  private readonly palette = makePalette();
  private readonly context: CanvasRenderingContext2D;
  private readonly image: ImageData;
  private newestRow = Number.NEGATIVE_INFINITY;
  /** How far the image must move down, and the scale that it was coloured with. */
  private newRows = ROWS;
  private paintedDb: Range | undefined;

  constructor(bins: number) {
    this.context = contextOf(bins, ROWS);
    this.image = this.context.createImageData(bins, ROWS);
  }

  add(seconds: number, levelsDb: Float32Array): void {
    const row = Math.floor(seconds / ROW_SECONDS);
    const advance = Math.min(Math.max(row - this.newestRow, 0), ROWS);
    this.newestRow = row;
    this.newRows = Math.min(this.newRows + advance, ROWS);
    this.rows.copyWithin(advance, 0).fill(advance > MAX_ROWS_FILLED ? undefined : levelsDb, 0, advance);
    if (advance > 0) this.rows[0] = levelsDb;
  }

  render(rangeDb: Range): HTMLCanvasElement {
    const { palette, image, context } = this;
    const { width } = image;
    const [lowDb, highDb] = rangeDb;
    const count = rangeDb === this.paintedDb ? this.newRows : ROWS;
    const pixels = new Uint32Array(image.data.buffer).copyWithin(count * width, 0).fill(0, 0, count * width);
    const shadesPerDb = SHADES / (highDb - lowDb);
    for (let age = 0; age < count; age++) {
      const row = this.rows[age] ?? [];
      for (let k = 0; k < row.length; k++)
        pixels[age * width + k] =
          palette[Math.min(Math.max((row[k] - lowDb) * shadesPerDb, 0), SHADES - 1) | 0];
    }
    this.newRows = 0;
    this.paintedDb = rangeDb;
    context.putImageData(image, 0, 0);
    return context.canvas;
  }
}

export const waterfall: ViewKind = {
  area: "signal",
  suits: always,
  create(run, { lifetime }) {
    const x = new FrequencyAxis(run.sampleRateHz);
    const levels = new SteadyRange([-100, -70]);
    let rangeDb = levels.cover(undefined);
    let raster: Raster | undefined;
    let places: number[] = [];
    const paint = ({ context, xOf, yOf }: Surface): void => {
      const [left, top] = [xOf(x.range[0]), yOf(0)];
      const [width, height] = [xOf(x.range[1]) - left, yOf(-SPECTRUM_HISTORY_SECONDS) - top];
      if (raster) context.drawImage(raster.render(rangeDb), left, top, width, height);
    };
    const readOut = (frequency: number, time: number): string => {
      const bin = Math.max(
        0,
        places.findLastIndex((place) => place <= frequency),
      );
      const db = raster?.rows[Math.floor(-time / ROW_SECONDS)]?.[bin];
      return db === undefined
        ? ""
        : `${rounded(places[bin])} ${x.unit}, ${fixed(-time, 1)} s ago: ${fixed(db, 1)} dBFS/Hz`;
    };
    const table = () => [
      [`Age (s); dBFS/Hz by ${x.unit} from centre`, ...places],
      ...(raster?.rows ?? []).flatMap((row, age) => (row ? [[age * ROW_SECONDS, ...row]] : [])),
    ];
    const y = { label: "Age (s)", format: (time: number) => plain(-time) };
    const plot = new Plot({ title: "Waterfall", x, y, paint, readOut, table }, lifetime);
    const [weakest, bar, strongest] = [
      element("span"),
      element("span", "colour-bar", " to "),
      element("span"),
    ];
    bar.style.background = `linear-gradient(to right, ${STOPS.join()})`;
    plot.caption.append(weakest, bar, strongest);
    return {
      element: plot.element,
      onArray(array) {
        const { kind, seconds, values } = array;
        if (kind !== "spectrum") return false;
        if (raster === undefined) [raster, places] = [new Raster(values.length), x.placesOf(array)];
        raster.add(seconds, values);
        const extent = extentOf(values);
        rangeDb = levels.cover(extent && [Math.max(extent[0], extent[1] - MAX_DEPTH_DB), extent[1]]);
        return true;
      },
      draw() {
        setText(weakest, plain(rangeDb[0]));
        setText(strongest, `${plain(rangeDb[1])} dBFS/Hz`);
        plot.setNotice(raster ? undefined : "Waiting for samples");
        plot.show(x.range, [-SPECTRUM_HISTORY_SECONDS, 0]);
      },
    };
  },
};
