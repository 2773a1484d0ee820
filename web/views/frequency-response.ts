import type { ArrayFrame } from "../../src/monitor/protocol.js";
import { panel } from "../dom.js";
import { Plot } from "../plot.js";
import type { Range } from "../range.js";
import { FrequencyAxis } from "./frequency-axis.js";
import { frameNotice, type ViewKind } from "./view.js";

const RANGE_DB: Range = [-30, 10];

export const frequencyResponse: ViewKind = {
  area: "channel",
  needsReceiver: true,
  create(run, lifetime) {
    const axis = new FrequencyAxis(run.chipRateHz);
    const plot = new Plot({ x: axis, y: { label: "Gain over its mean (dB)" } }, lifetime);
    let response: ArrayFrame | undefined;
    return {
      element: panel("Frequency response", "estimated", plot.element),
      onArray(array) {
        if (array.kind === "frequencyResponse") response = array;
      },
      draw(latest) {
        plot.setNotice(frameNotice(response, latest));
        plot.show(axis.range, RANGE_DB, response && axis.lineOf(response));
      },
    };
  },
};
