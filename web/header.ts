import { formatQuantity } from "../src/common/quantity.js";
import type { RunDescription } from "../src/link/snapshot.js";
import type { Outage } from "./connection.js";
import { byId, element, setText } from "./dom.js";

export type PageState =
  Outage | "connecting" | "waiting" | "stale" | "paused" | "sending" | "searching" | "locked";

interface Wording {
  readonly label: string;
  readonly tone: "good" | "trouble" | "off";
  /** Where there is one, what the page shows is no longer the present. */
  readonly notice?: string;
}

const NEXT_RUN = new URLSearchParams(location.search).has("token")
  ? "A new run has a new token, so open the address that it prints."
  : "The page reconnects by itself when chipweave runs at this address.";

const WORDINGS: Readonly<Record<PageState, Wording>> = {
  connecting: { label: "Connecting", tone: "off" },
  waiting: { label: "Waiting for samples", tone: "off" },
  paused: { label: "Paused", tone: "off" },
  sending: { label: "Sending", tone: "good" },
  locked: { label: "Locked", tone: "good" },
  searching: { label: "Searching", tone: "trouble" },
  stale: {
    label: "Stale",
    tone: "trouble",
    notice: "Updates have stopped. These are the last values that came.",
  },
  ended: { label: "Ended", tone: "off", notice: `The run has ended. ${NEXT_RUN}` },
  lost: { label: "Disconnected", tone: "trouble", notice: `There is no connection to the run. ${NEXT_RUN}` },
  incompatible: {
    label: "Disconnected",
    tone: "trouble",
    notice: "Another version of chipweave now runs at this address. Reload the page.",
  },
};

export function showState(state: PageState): void {
  const { label, tone, notice } = WORDINGS[state];
  setText(byId("state"), label);
  byId("state").dataset.tone = tone;
  setText(byId("notice"), notice ?? "");
  byId("notice").hidden = notice === undefined;
  document.querySelector("main")?.classList.toggle("stale", notice !== undefined);
  byId("controls").inert = notice !== undefined && state !== "stale";
}

export function showRun({ command, setup, source, sampleRateHz, chipRateHz }: RunDescription): void {
  const facts = [
    `${command} ${setup.profile}`,
    setup.scheme,
    formatQuantity(chipRateHz, "chip/s"),
    formatQuantity(sampleRateHz, "sps"),
    source,
  ];
  byId("run").replaceChildren(...facts.map((fact) => element("li", "", fact)));
  document.title = `${facts[0]} · chipweave`;
}
