import type { Status } from "../../src/monitor/protocol.js";
import { count, fixed, UNKNOWN } from "../format.js";
import { type Figure, Figures } from "./figures.js";
import { always, type ViewKind } from "./view.js";

type Total = Figure<Status>;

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
  suits: always,
  create(run) {
    const figures = new Figures(run.command === "tx" ? OF_SENDER : OF_RECEIVER);
    figures.element.classList.add("panel", "totals");
    return { element: figures.element, isText: true, draw: ({ latest }) => figures.show(latest) };
  },
};
