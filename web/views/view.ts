import type { RunDescription } from "../../src/link/snapshot.js";
import type { ArrayFrame, Status } from "../../src/monitor/protocol.js";

/** One card of the page. News comes at any rate, even to a hidden tab, so what a view keeps is bounded. */
export interface View {
  readonly element: HTMLElement;
  /** Drawn four times a second, and not with each update. */
  readonly isSlow?: boolean;
  onStatus?(status: Status): void;
  onArray?(array: ArrayFrame): void;
  draw(latest: Status | undefined): void;
}

export interface ViewKind {
  /** The id of its place in index.html. */
  readonly area: "totals" | "trends" | "signal" | "receiver" | "channel";
  readonly needsReceiver: boolean;
  /** A view lasts for one run; then `lifetime` is aborted. */
  create(run: RunDescription, lifetime: AbortSignal): View;
}

const FRAME_FRESH_SECONDS = 1;

/** What to say over a view of the last detected frame, when that frame is missing or old. */
export function frameNotice(array: ArrayFrame | undefined, latest: Status | undefined): string | undefined {
  if (array === undefined) return "Waiting for a frame";
  const ageSeconds = (latest?.seconds ?? 0) - array.seconds;
  return ageSeconds > FRAME_FRESH_SECONDS ? `No frame for ${Math.floor(ageSeconds)} s` : undefined;
}
