import type { ArrayFrame } from "../../src/monitor/protocol.js";
import { element, panel, setText } from "../dom.js";
import { count } from "../format.js";
import { Plot, type Surface } from "../plot.js";
import { colourOf } from "../theme.js";
import { frameNotice, type ViewKind } from "./view.js";

/** Earlier frames stay, fading, while they fit into these. */
const MAX_POINTS = 3000;
const MAX_AGE_SECONDS = 1;
const DOT_PX = 2;
/** The axes reach this far when the symbols' RMS is 1. */
const UNIT_REACH = 1.75;

function pointsIn(frames: readonly ArrayFrame[]): number {
  return frames.reduce((sum, { values }) => sum + values.length / 2, 0);
}

function rmsOf(frames: readonly ArrayFrame[]): number {
  const energy = frames.reduce((total, { values }) => values.reduce((sum, x) => sum + x * x, total), 0);
  return Math.sqrt(energy / pointsIn(frames));
}

export const constellation: ViewKind = {
  area: "receiver",
  needsReceiver: true,
  create(_, lifetime) {
    /** Newest first. */
    let frames: ArrayFrame[] = [];
    let scale = 1;
    const paint = ({ context, xOf, yOf }: Surface): void => {
      const dot = DOT_PX * devicePixelRatio;
      for (const [age, { values }] of frames.entries()) {
        context.fillStyle = colourOf("data", 0.75 * (1 - age / frames.length));
        for (let k = 0; k < values.length; k += 2)
          context.fillRect(xOf(values[k]) - dot / 2, yOf(values[k + 1]) - dot / 2, dot, dot);
      }
    };
    const plot = new Plot(
      { x: { label: "In-phase" }, y: { label: "Quadrature" }, square: true, paint },
      lifetime,
    );
    const caption = element("span");
    return {
      element: panel("Constellation", caption, plot.element),
      onArray(array) {
        if (array.kind !== "symbols") return;
        frames = [array, ...frames.filter(({ seconds }) => array.seconds - seconds < MAX_AGE_SECONDS)];
        while (frames.length > 1 && pointsIn(frames) > MAX_POINTS) frames.pop();
      },
      draw(latest) {
        const octaves = Math.log2(rmsOf(frames) / scale);
        if (Number.isFinite(octaves) && (octaves > 0.6 || octaves < -1.2)) scale *= 2 ** Math.round(octaves);
        const reach = UNIT_REACH * scale;
        setText(caption, frames.length > 0 ? `${count(pointsIn(frames))} equalised symbols` : "");
        plot.setNotice(frameNotice(frames[0], latest));
        plot.show([-reach, reach], [-reach, reach]);
      },
    };
  },
};
