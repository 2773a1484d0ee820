import type { FeedbackSummary } from "../../src/link/feedback/status.js";
import { panel } from "../dom.js";
import { bitRate, count, fixed, orUnknown, percent } from "../format.js";
import { type Figure, Figures } from "./figures.js";
import type { ViewKind } from "./view.js";

const FIGURES: readonly Figure<FeedbackSummary>[] = [
  {
    label: "Loop",
    text: ({ state }) => state,
    isTrouble: ({ state }) => state === "open" || state === "mismatch",
  },
  { label: "Interleaver", text: ({ index }) => orUnknown(index, String) },
  {
    label: "Age when used",
    text: ({ ageSeconds }) => orUnknown(ageSeconds, (s) => `${fixed(1e3 * s, 1)} ms`),
  },
  { label: "Rate", text: ({ rateBps }) => orUnknown(rateBps, bitRate) },
  { label: "Messages sent", text: ({ messagesSent }) => orUnknown(messagesSent, count) },
  { label: "Used", text: ({ messagesUsed }) => orUnknown(messagesUsed, count) },
  {
    label: "Lost",
    text: ({ lossShare }) => orUnknown(lossShare, percent),
    isTrouble: ({ lossShare }) => Number(lossShare) > 0,
  },
  { label: "Rejected", text: ({ messagesRejected }) => orUnknown(messagesRejected, count) },
];

export const feedback: ViewKind = {
  area: "machinery",
  suits: ({ hasFeedback }) => hasFeedback,
  create() {
    const figures = new Figures(FIGURES);
    return {
      element: panel("Feedback loop", "", figures.element),
      isText: true,
      draw: ({ latest }) => figures.show(latest?.feedback),
    };
  },
};
