import { dbFromPower, powerFromDb } from "../../src/common/units.js";
import type { ArrayFrame } from "../../src/monitor/protocol.js";
import { button, setText } from "../dom.js";
import { fixed } from "../format.js";
import { Plot } from "../plot.js";
import { extentOf, SteadyRange } from "../range.js";
import { FrequencyAxis } from "./frequency-axis.js";
import { always, type ViewKind } from "./view.js";

/** The newest spectrum's weight in the running mean of power. */
const NEWEST_WEIGHT = 0.25;
/** A spectrum with no power is sent at a floor below this. */
const SILENCE_DBFS = -150;

export const spectrum: ViewKind = {
  area: "signal",
  suits: always,
  create(run, { lifetime, redraw }) {
    const x = new FrequencyAxis(run.sampleRateHz);
    const y = { label: "Density (dBFS/Hz)" };
    const plot = new Plot({ title: "Spectrum", x, y, names: ["mean", "peak hold"], filled: true }, lifetime);
    const levels = new SteadyRange([-110, -70]);
    let mean: ArrayFrame | undefined;
    let peaks: Float32Array = new Float32Array();
    const clearPeaks = (): void => {
      peaks = mean?.values ?? peaks;
      redraw();
    };
    plot.element.querySelector(".tools")?.prepend(button("Clear peaks", clearPeaks));
    return {
      element: plot.element,
      onArray(array) {
        if (array.kind !== "spectrum") return false;
        const past = mean?.values ?? array.values;
        const blend = (db: number, k: number): number =>
          dbFromPower(NEWEST_WEIGHT * powerFromDb(db) + (1 - NEWEST_WEIGHT) * powerFromDb(past[k]));
        mean = { ...array, values: array.values.map(blend) };
        peaks = array.values.map((db, k) => Math.max(db, peaks[k] ?? db));
        return true;
      },
      draw() {
        plot.setNotice(mean ? undefined : "Waiting for samples");
        const range = levels.cover(mean && extentOf([...mean.values, ...peaks]));
        plot.show(x.range, range, mean && [x.placesOf(mean), mean.values, peaks]);
        if (mean === undefined) return;
        const dbfs = dbFromPower(mean.step * mean.values.reduce((sum, db) => sum + powerFromDb(db), 0));
        setText(plot.caption, dbfs < SILENCE_DBFS ? "silence" : `total power ${fixed(dbfs, 1)} dBFS`);
      },
    };
  },
};
