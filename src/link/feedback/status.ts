import type { FeedbackStatus } from "../../frame/feedback.js";
import type { AirLayout } from "../../frame/setup.js";

const STATES_BY_WEIGHT = ["mismatch", "closed", "open", "off"] as const;

/** One view of the loop from those of several stations. */
export function mergeFeedback(
  views: readonly (Readonly<FeedbackStatus> | undefined)[],
): FeedbackStatus | undefined {
  const all = views.filter((view) => view !== undefined);
  if (all.length === 0) return undefined;
  const known = (key: Exclude<keyof FeedbackStatus, "state">): number[] =>
    all.map((view) => view[key]).filter(Number.isFinite);
  const sum = (values: number[]): number => (values.length > 0 ? values.reduce((a, b) => a + b) : Number.NaN);
  return {
    state: STATES_BY_WEIGHT.find((state) => all.some((view) => view.state === state)) ?? "off",
    index: known("index")[0] ?? Number.NaN,
    ageSeconds: sum(known("ageSeconds")) / known("ageSeconds").length,
    messagesSent: sum(known("messagesSent")),
    messagesUsed: sum(known("messagesUsed")),
    messagesLost: sum(known("messagesLost")),
    messagesRejected: sum(known("messagesRejected")),
  };
}

/** The loop as a summary or the monitor shows it; what is not known is null. */
export type FeedbackSummary = Pick<FeedbackStatus, "state"> & {
  readonly [Key in Exclude<keyof FeedbackStatus, "state"> | "lossShare" | "rateBps"]: number | null;
};

/** Whether the loop is closed is for the senders to say, since only they know what arrives. */
export function feedbackSummary(
  senders: FeedbackStatus | undefined,
  listeners: FeedbackStatus | undefined,
  layout: AirLayout,
  seconds: number,
): FeedbackSummary | undefined {
  const both = mergeFeedback([senders, listeners]);
  if (both === undefined) return undefined;
  const { state, messagesSent, messagesUsed, messagesLost } = both;
  // Every sender hears the same messages.
  const messages = listeners === undefined ? messagesUsed / layout.senders.length : messagesSent;
  const figures = {
    ...both,
    lossShare: messagesLost / (messagesLost + messagesUsed),
    rateBps: (8 * (layout.feedback?.messageBytes ?? 0) * messages) / seconds,
  };
  const entries = Object.entries(figures).map(([key, value]) => [key, Number.isFinite(value) ? value : null]);
  return { ...Object.fromEntries(entries), state: state === "mismatch" ? state : (senders?.state ?? state) };
}
