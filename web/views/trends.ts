// One number, large, over its course in the last minute.
import { dbFromPower } from "../../src/common/units.js";
import type { RunDescription } from "../../src/link/snapshot.js";
import { STATUS_HISTORY_SECONDS, type Status } from "../../src/monitor/protocol.js";
import { setText } from "../dom.js";
import { bitRate, fixed, orUnknown, percent, scientific, signed, tenTo } from "../format.js";
import { type Axis, type Lines, Plot } from "../plot.js";
import { extentOf, type Range, roundStep, SteadyRange } from "../range.js";
import { receives, type ViewKind } from "./view.js";

type Reader = (status: Status, run: RunDescription, slot: number) => number | null | undefined;

interface Trend {
  readonly title: string;
  /** A track is one of the synchroniser's. */
  readonly area: "trends" | "tracks";
  readonly axis: Axis;
  /** Of what `read` gives. */
  readonly unit: string;
  readonly read: Reader;
  readonly threshold?: Reader;
  /** With several terminals, it is that of the one that is being looked at. */
  readonly isOfTerminal?: boolean;
  text(value: number): string;
  /** A value's place on the axis, if that is not the value itself. */
  place?(value: number): number;
  /** Makes the rule that gives the axis' range from the extent of the places shown. */
  ranging(): (extent: Range | undefined) => Range;
}

const MIN_WINDOW_SECONDS = 10;
/** An estimate stands this long without a new one, since an update need not hold a frame. */
const HOLD_SECONDS = 0.5;

function steady(initial: Range): Trend["ranging"] {
  return () => {
    const range = new SteadyRange(initial);
    return (extent) => range.cover(extent);
  };
}

const fromZero: Trend["ranging"] = () => (extent) => {
  const peak = 1.05 * (extent?.[1] || 0.9);
  const step = roundStep(peak / 4);
  return [0, step * Math.ceil(peak / step)];
};

/** A logarithmic axis has no zero, so its lowest line stands for "no errors". */
function errorScale(
  label: string,
  decadesPerTick: number,
): Pick<Trend, "axis" | "unit" | "place" | "ranging"> {
  const zero = -3 * decadesPerTick;
  const format = (tick: number): string => (tick === zero ? "0" : tick === 0 ? "1" : tenTo(tick));
  return {
    axis: { label, ticks: [zero, -2 * decadesPerTick, -decadesPerTick, 0], format },
    unit: label,
    place: (rate) => (rate === 0 ? zero : Math.max(Math.log10(rate), zero + decadesPerTick / 3)),
    ranging: () => () => [1.04 * zero, -0.04 * zero],
  };
}

function inUnit(unit: string, text: (value: number) => string): Pick<Trend, "axis" | "unit" | "text"> {
  return { axis: { label: unit }, unit, text: (value) => `${text(value)} ${unit}` };
}

/** A base station's terminals each have their own offsets. */
function offset(
  key: "cfoHz" | "clockPpm" | "timingSeconds",
  scale: number,
): Pick<Trend, "area" | "read" | "isOfTerminal"> {
  const read: Reader = (status, { slots, terminalsAre }, slot) => {
    const terminal = status.terminals?.find((row) => row.terminal === slots[slot].user);
    const isOwn = terminalsAre === "senders" || (terminal !== undefined && key !== "timingSeconds");
    const isHeard = isOwn ? terminal?.state !== "lost" && terminal?.state !== "absent" : status.locked;
    const value = isOwn ? terminal?.[key] : status[key];
    return isHeard && typeof value === "number" ? scale * value : null;
  };
  return { area: "tracks", read, isOfTerminal: true };
}

const TRENDS: readonly Trend[] = [
  {
    title: "SNR",
    area: "trends",
    read: ({ snrDb }) => snrDb,
    ...inUnit("dB", (db) => fixed(db, 1)),
    ranging: steady([0, 6]),
  },
  {
    title: "EVM",
    area: "trends",
    read: ({ recent }) => recent.evm && 100 * recent.evm,
    ...inUnit("%", (value) => fixed(value, 1)),
    ranging: fromZero,
  },
  {
    title: "Packet loss",
    area: "trends",
    read: ({ recent }) => recent.packetLossRate,
    text: percent,
    ...errorScale("per packet", 2),
  },
  {
    title: "Bit error rate",
    area: "trends",
    read: ({ recent }) => recent.bitErrorRate,
    text: scientific,
    ...errorScale("per bit", 3),
  },
  {
    title: "Throughput",
    area: "trends",
    axis: { label: "Mbit/s" },
    unit: "bit/s",
    read: ({ recent }) => recent.throughputBps,
    text: bitRate,
    place: (bps) => bps / 1e6,
    ranging: fromZero,
  },
  {
    title: "Acquisition",
    area: "tracks",
    read: ({ acquisition }) => (acquisition?.metric ? dbFromPower(acquisition.metric) : null),
    threshold: ({ acquisition }) => acquisition && dbFromPower(acquisition.threshold),
    ...inUnit("dB", (db) => fixed(db, 1)),
    ranging: steady([5, 25]),
  },
  {
    title: "Carrier offset",
    ...offset("cfoHz", 1e-3),
    ...inUnit("kHz", (khz) => signed(khz, 2)),
    ranging: steady([-0.5, 0.5]),
  },
  {
    title: "Clock offset",
    ...offset("clockPpm", 1),
    ...inUnit("ppm", (ppm) => signed(ppm, 1)),
    ranging: steady([-2, 2]),
  },
  {
    title: "Frame timing",
    ...offset("timingSeconds", 1e6),
    ...inUnit("µs", (us) => signed(us, 2)),
    ranging: steady([-1, 1]),
  },
];

function held(statuses: readonly Status[], read: (status: Status) => ReturnType<Reader>): (number | null)[] {
  let value: number | null = null;
  let valueSeconds = 0;
  return statuses.map((status) => {
    const fresh = read(status) ?? null;
    if (fresh !== null) valueSeconds = status.seconds;
    if (fresh !== null || status.seconds - valueSeconds > HOLD_SECONDS) value = fresh;
    return value;
  });
}

function viewOf(trend: Trend): ViewKind {
  const { title, threshold, place = (value) => value } = trend;
  return {
    area: trend.area,
    suits: receives,
    create(run, { lifetime }) {
      const rangeOf = trend.ranging();
      let xs: number[] = [];
      let values: (number | null)[] = [];
      let limits: (number | null)[] | undefined;
      const readOut = (seconds: number): string => {
        const k = Math.max(
          0,
          xs.findLastIndex((x) => x <= seconds),
        );
        return xs.length > 0 ? `${fixed(xs[k], 1)} s: ${orUnknown(values[k], trend.text)}` : "";
      };
      const table = () => [
        ["Time (s)", `${title} (${trend.unit})`, ...(limits ? [`Threshold (${trend.unit})`] : [])],
        ...xs.map((x, k) => [x, values[k], ...(limits ? [limits[k]] : [])]),
      ];
      const axes = { x: { label: "Time (s)" }, y: trend.axis };
      const plot = new Plot({ title, ...axes, names: ["metric", "threshold"], readOut, table }, lifetime);
      const heading = plot.element.querySelector("h2");
      return {
        element: plot.element,
        draw({ latest, slot, trail }) {
          const end = Math.max(latest?.seconds ?? 0, MIN_WINDOW_SECONDS);
          xs = trail.map(({ seconds }) => seconds);
          values = held(trail, (status) => trend.read(status, run, slot));
          limits = threshold && held(trail, (status) => threshold(status, run, slot));
          const places = values.map((value) => (value === null ? null : place(value)));
          const lines: Lines = limits ? [xs, places, limits] : [xs, places];
          if (heading && trend.isOfTerminal && run.terminalsAre === "senders")
            heading.dataset.of = `user ${run.slots[slot].user}`;
          setText(plot.caption, orUnknown(values.at(-1), trend.text));
          plot.show(
            [Math.max(end - STATUS_HISTORY_SECONDS, 0), end],
            rangeOf(extentOf([...places, ...(limits ?? [])])),
            lines,
          );
        },
      };
    },
  };
}

export const trends: readonly ViewKind[] = TRENDS.map(viewOf);
