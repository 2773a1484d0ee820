import type { Status } from "../../src/monitor/protocol.js";
import { element, setText } from "../dom.js";
import { count, fixed, UNKNOWN } from "../format.js";
import type { ViewKind } from "./view.js";

interface Total {
  readonly label: string;
  text(status: Status): string;
  isTrouble?(status: Status): boolean;
}

function share(part: number, whole: number): string {
  return whole > 0 ? `${count(part)} of ${count(whole)}` : UNKNOWN;
}

const TIME: Total = { label: "Signal time", text: (s) => `${fixed(s.seconds, 1)} s` };
const OVERRUNS: Total = {
  label: "Overruns",
  text: (s) => count(s.overruns),
  isTrouble: (s) => s.overruns > 0,
};
const OF_SENDER: readonly Total[] = [
  TIME,
  { label: "Frames sent", text: (s) => count(s.framesSent ?? 0) },
  OVERRUNS,
];
const OF_RECEIVER: readonly Total[] = [
  TIME,
  {
    label: "Frames detected",
    text: (s) => (s.framesSent === null ? count(s.framesDetected) : share(s.framesDetected, s.framesSent)),
  },
  {
    label: "Iterations a frame",
    text: (s) => (s.framesDetected > 0 ? fixed(s.iterations / s.framesDetected, 2) : UNKNOWN),
  },
  { label: "Packets lost", text: (s) => share(s.packetsLost, s.packetsLost + s.packetsOk) },
  { label: "Bit errors", text: (s) => share(s.bitErrors, s.bits) },
  OVERRUNS,
];

export const totals: ViewKind = {
  area: "totals",
  needsReceiver: false,
  create(run) {
    const cells = (run.command === "tx" ? OF_SENDER : OF_RECEIVER).map((total) => ({
      total,
      value: element("dd"),
    }));
    const entries = cells.map(({ total, value }) =>
      element("div", "", element("dt", "", total.label), value),
    );
    return {
      element: element("dl", "panel totals", ...entries),
      isSlow: true,
      draw(latest) {
        for (const { total, value } of cells) {
          setText(value, latest ? total.text(latest) : UNKNOWN);
          value.classList.toggle("trouble", Boolean(latest && total.isTrouble?.(latest)));
        }
      },
    };
  },
};
