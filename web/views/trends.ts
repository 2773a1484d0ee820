// One number, large, over its course in the last minute.
import { formatQuantity } from "../../src/common/quantity.js";
import { STATUS_HISTORY_SECONDS, type Status } from "../../src/monitor/protocol.js";
import { element, panel, setText } from "../dom.js";
import { fixed, percent, scientific, signed, tenTo, UNKNOWN } from "../format.js";
import { type Axis, Plot } from "../plot.js";
import { extentOf, type Range, roundStep, SteadyRange } from "../range.js";
import type { ViewKind } from "./view.js";

interface Trend {
  readonly title: string;
  readonly axis: Axis;
  read(status: Status): number | null;
  text(value: number): string;
  /** A value's place on the axis. */
  place(value: number): number;
  /** Makes the rule that gives the axis' range from the extent of the places shown. */
  ranging(): (extent: Range | undefined) => Range;
}

const POINT_SECONDS = 0.1;
const MIN_WINDOW_SECONDS = 10;
/** An estimate stands this long without a new one, since an update need not hold a frame. */
const HOLD_SECONDS = 0.5;

function steady(initial: Range): Trend["ranging"] {
  return () => {
    const range = new SteadyRange(initial);
    return (extent) => range.cover(extent);
  };
}

/** A logarithmic axis has no zero, so its lowest line stands for "no errors". */
function errorScale(label: string, decadesPerTick: number): Pick<Trend, "axis" | "place" | "ranging"> {
  const zero = -3 * decadesPerTick;
  const format = (tick: number): string => (tick === zero ? "0" : tick === 0 ? "1" : tenTo(tick));
  return {
    axis: { label, ticks: [zero, -2 * decadesPerTick, -decadesPerTick, 0], format },
    place: (rate) => (rate === 0 ? zero : Math.max(Math.log10(rate), zero + decadesPerTick / 3)),
    ranging: () => () => [1.04 * zero, -0.04 * zero],
  };
}

const TRENDS: readonly Trend[] = [
  {
    title: "SNR",
    axis: { label: "dB" },
    read: (status) => status.snrDb,
    text: (db) => `${fixed(db, 1)} dB`,
    place: (db) => db,
    ranging: steady([0, 6]),
  },
  {
    title: "Carrier offset",
    axis: { label: "kHz" },
    read: (status) => (status.locked ? status.cfoHz : null),
    text: (hz) => `${signed(hz / 1e3, 2)} kHz`,
    place: (hz) => hz / 1e3,
    ranging: steady([-0.5, 0.5]),
  },
  {
    title: "Clock offset",
    axis: { label: "ppm" },
    read: (status) => (status.locked ? status.clockPpm : null),
    text: (ppm) => `${signed(ppm, 1)} ppm`,
    place: (ppm) => ppm,
    ranging: steady([-2, 2]),
  },
  {
    title: "Packet loss",
    read: ({ recent }) => recent.packetLossRate,
    text: percent,
    ...errorScale("per packet", 2),
  },
  {
    title: "Bit error rate",
    read: ({ recent }) => recent.bitErrorRate,
    text: scientific,
    ...errorScale("per bit", 3),
  },
  {
    title: "Throughput",
    axis: { label: "Mbit/s" },
    read: ({ recent }) => recent.throughputBps,
    text: (bps) => formatQuantity(Number(bps.toPrecision(3)), "bit/s"),
    place: (bps) => bps / 1e6,
    ranging: () => (extent) => {
      const peak = 1.05 * (extent?.[1] || 0.9);
      const step = roundStep(peak / 4);
      return [0, step * Math.ceil(peak / step)];
    },
  },
];

function viewOf(trend: Trend): ViewKind {
  return {
    area: "trends",
    needsReceiver: true,
    create(_, lifetime) {
      const plot = new Plot({ x: { label: "Time (s)" }, y: trend.axis }, lifetime);
      const figure = element("span");
      const rangeOf = trend.ranging();
      const xs: number[] = [];
      const ys: (number | null)[] = [];
      let value: number | null = null;
      let valueSeconds = 0;
      return {
        element: panel(trend.title, figure, plot.element),
        isSlow: true,
        onStatus(status) {
          const { seconds } = status;
          const fresh = trend.read(status);
          if (fresh !== null) valueSeconds = seconds;
          if (fresh !== null || seconds - valueSeconds > HOLD_SECONDS) value = fresh;
          if (seconds - (xs.at(-1) ?? -1) < POINT_SECONDS) return;
          xs.push(seconds);
          ys.push(value === null ? null : trend.place(value));
          while (xs[0] < seconds - STATUS_HISTORY_SECONDS) for (const list of [xs, ys]) list.shift();
        },
        draw(latest) {
          const end = Math.max(latest?.seconds ?? 0, MIN_WINDOW_SECONDS);
          setText(figure, value === null ? UNKNOWN : trend.text(value));
          plot.show([Math.max(end - STATUS_HISTORY_SECONDS, 0), end], rangeOf(extentOf(ys)), { xs, ys });
        },
      };
    },
  };
}

export const trends: readonly ViewKind[] = TRENDS.map(viewOf);
