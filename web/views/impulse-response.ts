import { dbFromPower } from "../../src/common/units.js";
import type { ArrayFrame } from "../../src/monitor/protocol.js";
import { element } from "../dom.js";
import { fixed } from "../format.js";
import { Plot, type Surface } from "../plot.js";
import { colourOf } from "../theme.js";
import { frameNotice, receives, type ViewKind } from "./view.js";

const FLOOR_DB = -40;
const CEILING_DB = 6;
/** Taps below this may be noise, and do not widen the axis. */
const NOTABLE_DB = -25;

interface Tap {
  readonly source: "estimated" | "true";
  readonly delayUs: number;
  readonly re: number;
  readonly im: number;
}

function estimatedTaps({ start, step, values }: ArrayFrame): Tap[] {
  return Array.from({ length: values.length / 2 }, (_, n) => ({
    source: "estimated",
    delayUs: 1e6 * (start + n * step),
    re: values[2 * n],
    im: values[2 * n + 1],
  }));
}

function truePaths({ values }: ArrayFrame): Tap[] {
  return Array.from({ length: values.length / 3 }, (_, n) => ({
    source: "true",
    delayUs: 1e6 * values[3 * n],
    re: values[3 * n + 1],
    im: values[3 * n + 2],
  }));
}

export const impulseResponse: ViewKind = {
  area: "channel",
  suits: receives,
  create(run, { lifetime }) {
    const chipUs = 1e6 / run.chipRateHz;
    let response: ArrayFrame | undefined;
    let truth: ArrayFrame | undefined;
    let taps: Tap[] = [];
    let strongest = 1;
    // The main tap hops from path to path as they fade, so the axis only ever widens.
    let firstUs = -4 * chipUs;
    let lastUs = 8 * chipUs;
    const levelOf = ({ re, im }: Tap): number => dbFromPower((re * re + im * im) / strongest);
    const visible = (): Tap[] => taps.filter((tap) => levelOf(tap) > FLOOR_DB);
    const paint = ({ context, xOf, yOf }: Surface): void => {
      const pixel = devicePixelRatio;
      Object.assign(context, {
        fillStyle: colourOf("data"),
        strokeStyle: colourOf("reference"),
        lineWidth: 1.5 * pixel,
      });
      for (const tap of visible()) {
        const [x, y] = [xOf(tap.delayUs), yOf(levelOf(tap))];
        context.beginPath();
        context.arc(x, y, (tap.source === "true" ? 5 : 2.5) * pixel, 0, 2 * Math.PI);
        if (tap.source === "true") context.stroke();
        else {
          context.fill();
          context.fillRect(x - 0.75 * pixel, y, 1.5 * pixel, yOf(FLOOR_DB) - y);
        }
      }
    };
    const readOut = (delayUs: number): string => {
      const nearest = visible()
        .sort((a, b) => Math.abs(a.delayUs - delayUs) - Math.abs(b.delayUs - delayUs))
        .at(0);
      return nearest
        ? `${fixed(nearest.delayUs, 3)} µs: ${nearest.source} ${fixed(levelOf(nearest), 1)} dB`
        : "";
    };
    const axes = { x: { label: "Delay from main tap (µs)" }, y: { label: "Relative power (dB)" } };
    const table = () => [
      ["Source", axes.x.label, axes.y.label, "In-phase", "Quadrature"],
      ...taps.map((tap) => [tap.source, tap.delayUs, levelOf(tap), tap.re, tap.im]),
    ];
    const plot = new Plot({ title: "Impulse response", ...axes, paint, readOut, table }, lifetime);
    const trueKey = element("span", "", " ", element("span", "key reference", "○"), " true");
    plot.caption.append(element("span", "key", "●"), " estimated", run.hasEmulator ? trueKey : "");
    return {
      element: plot.element,
      onArray(array) {
        if (array.kind === "truePaths") truth = array;
        if (array.kind !== "impulseResponse") return false;
        response = array;
        taps = estimatedTaps(array);
        strongest = Math.max(...taps.map(({ re, im }) => re * re + im * im));
        if (truth?.seconds === array.seconds) taps.push(...truePaths(truth));
        const delays = taps.filter((tap) => levelOf(tap) > NOTABLE_DB).map(({ delayUs }) => delayUs);
        firstUs = Math.min(firstUs, Math.min(...delays) - chipUs);
        lastUs = Math.max(lastUs, Math.max(...delays) + chipUs);
        return true;
      },
      forgetSlot() {
        [response, taps] = [undefined, []];
      },
      draw({ latest }) {
        plot.setNotice(frameNotice(response, latest));
        plot.show([firstUs, lastUs], [FLOOR_DB, CEILING_DB]);
      },
    };
  },
};
