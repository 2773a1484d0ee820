import { dbFromPower } from "../../src/common/units.js";
import type { ArrayFrame } from "../../src/monitor/protocol.js";
import { panel } from "../dom.js";
import { Plot, type Surface } from "../plot.js";
import { colourOf } from "../theme.js";
import { frameNotice, type ViewKind } from "./view.js";

const FLOOR_DB = -40;
const CEILING_DB = 3;

interface Tap {
  readonly delayUs: number;
  readonly levelDb: number;
}

function tapsOf({ start, step, values }: ArrayFrame): Tap[] {
  const powers = Array.from(
    { length: values.length / 2 },
    (_, n) => values[2 * n] ** 2 + values[2 * n + 1] ** 2,
  );
  const strongest = Math.max(...powers);
  return powers.map((power, n) => ({
    delayUs: 1e6 * (start + n * step),
    levelDb: dbFromPower(power / strongest),
  }));
}

export const impulseResponse: ViewKind = {
  area: "channel",
  needsReceiver: true,
  create(run, lifetime) {
    const chipUs = 1e6 / run.chipRateHz;
    let response: ArrayFrame | undefined;
    let taps: Tap[] = [];
    // The strongest tap hops from path to path as they fade, so the axis only ever widens.
    let firstUs = -4 * chipUs;
    let lastUs = 8 * chipUs;
    const paint = ({ context, xOf, yOf }: Surface): void => {
      const pixel = devicePixelRatio;
      context.fillStyle = colourOf("data");
      for (const { delayUs, levelDb } of taps.filter((tap) => tap.levelDb > FLOOR_DB)) {
        const [x, y] = [xOf(delayUs), yOf(levelDb)];
        context.fillRect(x - 0.75 * pixel, y, 1.5 * pixel, yOf(FLOOR_DB) - y);
        context.beginPath();
        context.arc(x, y, 2.5 * pixel, 0, 2 * Math.PI);
        context.fill();
      }
    };
    const axes = { x: { label: "Delay from strongest tap (µs)" }, y: { label: "Relative power (dB)" } };
    const plot = new Plot({ ...axes, paint }, lifetime);
    return {
      element: panel("Impulse response", "estimated, one tap a chip", plot.element),
      onArray(array) {
        if (array.kind !== "impulseResponse") return;
        response = array;
        taps = tapsOf(array);
        const visible = taps.filter(({ levelDb }) => levelDb > FLOOR_DB).map(({ delayUs }) => delayUs);
        firstUs = Math.min(firstUs, Math.min(...visible) - chipUs);
        lastUs = Math.max(lastUs, Math.max(...visible) + chipUs);
      },
      draw(latest) {
        plot.setNotice(frameNotice(response, latest));
        plot.show([firstUs, lastUs], [FLOOR_DB, CEILING_DB]);
      },
    };
  },
};
