import type { Surface } from "../plot.js";
import { colourOf } from "../theme.js";

const DOT_PX = 2;
const BINS = 70;
/** The tallest bar of a histogram, in the units of the axes. */
const HISTOGRAM_HEIGHT = 1.4;

function isReal(pairs: Float32Array): boolean {
  return pairs.every((value, k) => k % 2 === 0 || value === 0);
}

/** Real symbols all lie on one line, so their density is drawn on either side of it. */
function paintDensity({ context, xOf, yOf }: Surface, packets: readonly Float32Array[], reach: number): void {
  const counts = new Float32Array(BINS);
  const width = (2 * reach) / BINS;
  for (const pairs of packets)
    for (let k = 0; k < pairs.length; k += 2) counts[Math.floor((pairs[k] + reach) / width)]++;
  const scale = HISTOGRAM_HEIGHT / Math.max(...counts);
  context.fillStyle = colourOf("data", 0.35);
  for (const [bin, count] of counts.entries()) {
    const [left, top] = [xOf(bin * width - reach), yOf(scale * count)];
    context.fillRect(left, top, 0.85 * (xOf(width) - xOf(0)), yOf(-scale * count) - top);
  }
}

/** Paints the I, Q pairs of some packets, newest first. The older a packet is, the fainter. */
export function paintCloud(surface: Surface, packets: readonly Float32Array[], reach: number): void {
  const { context, xOf, yOf } = surface;
  const areReal = packets.length > 0 && isReal(packets[0]);
  if (areReal) paintDensity(surface, packets, reach);
  const dot = DOT_PX * devicePixelRatio;
  const [x0, y0] = [xOf(0) - dot / 2, yOf(0) - dot / 2];
  const [xScale, yScale] = [xOf(1) - xOf(0), yOf(1) - yOf(0)];
  for (const [age, pairs] of packets.slice(0, areReal ? 1 : undefined).entries()) {
    context.fillStyle = colourOf("data", 0.75 * (1 - age / packets.length));
    for (let k = 0; k < pairs.length; k += 2)
      context.fillRect(Math.round(x0 + xScale * pairs[k]), Math.round(y0 + yScale * pairs[k + 1]), dot, dot);
  }
}
