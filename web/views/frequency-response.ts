import type { ArrayFrame } from "../../src/monitor/protocol.js";
import { Plot } from "../plot.js";
import type { Range } from "../range.js";
import { FrequencyAxis } from "./frequency-axis.js";
import { frameNotice, receives, type ViewKind } from "./view.js";

const RANGE_DB: Range = [-30, 10];

export const frequencyResponse: ViewKind = {
  area: "channel",
  suits: receives,
  create(run, { lifetime }) {
    const x = new FrequencyAxis(run.chipRateHz);
    const y = { label: "Gain over its mean (dB)" };
    const plot = new Plot({ title: "Frequency response", x, y, names: ["estimated", "true"] }, lifetime);
    let estimate: ArrayFrame | undefined;
    let lastTruth: ArrayFrame | undefined;
    let truth: Float32Array | undefined;
    return {
      element: plot.element,
      onArray(array) {
        if (array.kind === "trueFrequencyResponse") lastTruth = array;
        if (array.kind !== "frequencyResponse") return false;
        estimate = array;
        truth = lastTruth?.seconds === array.seconds ? lastTruth.values : undefined;
        return true;
      },
      forgetSlot() {
        estimate = undefined;
      },
      draw({ latest }) {
        plot.setNotice(frameNotice(estimate, latest));
        plot.show(
          x.range,
          RANGE_DB,
          estimate &&
            (truth
              ? [x.placesOf(estimate), estimate.values, truth]
              : [x.placesOf(estimate), estimate.values]),
        );
      },
    };
  },
};
