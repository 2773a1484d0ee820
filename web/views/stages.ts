import type { StageLoad } from "../../src/link/snapshot.js";
import type { Status } from "../../src/monitor/protocol.js";
import { element, panel } from "../dom.js";
import { count } from "../format.js";
import { always, type ViewKind } from "./view.js";

/** Above this share a stage is about to fall behind. */
const CRITICAL_SHARE = 0.9;
const STEADYING_POINTS = 10;

function gauge(share: number): HTMLElement {
  const percent = Math.round(100 * share);
  const bar = element("span", share > CRITICAL_SHARE ? "gauge trouble" : "gauge", `${percent} %`);
  bar.style.setProperty("--share", `${percent}%`);
  return element("td", "", bar);
}

function rowOf({ name, load, ringFill, overruns }: StageLoad): HTMLElement {
  const overrunCell = element("td", overruns > 0 ? "trouble" : "", count(overruns));
  return element("tr", "", element("th", "", name), gauge(load), gauge(ringFill), overrunCell);
}

/** One update may hold a whole frame's work or none of it. */
function steadied(stage: StageLoad, trail: readonly Status[]): StageLoad {
  const earlier = trail
    .slice(-STEADYING_POINTS)
    .flatMap(({ stages }) => stages.filter(({ name }) => name === stage.name));
  return { ...stage, load: earlier.reduce((sum, { load }) => sum + load, stage.load) / (earlier.length + 1) };
}

export const stages: ViewKind = {
  area: "machinery",
  suits: always,
  create() {
    const headings = ["Stage", "Busy", "Input ring", "Overruns"].map((text) => element("th", "", text));
    const body = element("tbody");
    const table = element("table", "stages", element("thead", "", element("tr", "", ...headings)), body);
    return {
      element: panel("Stage load", "", table),
      isText: true,
      draw: ({ latest, trail }) =>
        body.replaceChildren(...(latest?.stages ?? []).map((stage) => rowOf(steadied(stage, trail)))),
    };
  },
};
