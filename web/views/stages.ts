import type { StageLoad } from "../../src/link/snapshot.js";
import { element, panel } from "../dom.js";
import { count } from "../format.js";
import { always, type ViewKind } from "./view.js";

/** Above this share a stage is about to fall behind. */
const CRITICAL_SHARE = 0.9;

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
      draw: ({ latest }) => body.replaceChildren(...(latest?.stages ?? []).map(rowOf)),
    };
  },
};
