import { dbFromPower, powerFromDb } from "../../src/common/units.js";
import type { ArrayFrame } from "../../src/monitor/protocol.js";
import { element, panel, setText } from "../dom.js";
import { fixed } from "../format.js";
import { Plot } from "../plot.js";
import { extentOf, SteadyRange } from "../range.js";
import { FrequencyAxis } from "./frequency-axis.js";
import type { ViewKind } from "./view.js";

/** The newest spectrum's weight in the running mean of power. */
const NEWEST_WEIGHT = 0.25;
/** A spectrum with no power is sent at a floor below this. */
const SILENCE_DBFS = -150;

export const spectrum: ViewKind = {
  area: "signal",
  needsReceiver: false,
  create(run, lifetime) {
    const axis = new FrequencyAxis(run.sampleRateHz);
    const plot = new Plot({ x: axis, y: { label: "Density (dBFS/Hz)" }, filled: true }, lifetime);
    const levels = new SteadyRange([-110, -70]);
    const caption = element("span");
    let mean: ArrayFrame | undefined;
    return {
      element: panel("Spectrum", caption, plot.element),
      onArray(array) {
        if (array.kind !== "spectrum") return;
        const past = mean?.values ?? array.values;
        const blend = (db: number, k: number): number =>
          dbFromPower(NEWEST_WEIGHT * powerFromDb(db) + (1 - NEWEST_WEIGHT) * powerFromDb(past[k]));
        mean = { ...array, values: array.values.map(blend) };
      },
      draw() {
        plot.setNotice(mean ? undefined : "Waiting for samples");
        plot.show(axis.range, levels.cover(mean && extentOf(mean.values)), mean && axis.lineOf(mean));
        if (mean === undefined) return;
        const dbfs = dbFromPower(mean.step * mean.values.reduce((sum, db) => sum + powerFromDb(db), 0));
        setText(caption, dbfs < SILENCE_DBFS ? "silence" : `total power ${fixed(dbfs, 1)} dBFS`);
      },
    };
  },
};
