import type { RunDescription } from "../../src/link/snapshot.js";
import type { ArrayFrame, Status } from "../../src/monitor/protocol.js";
import type { Scene } from "../scene.js";

/** One card of the page. News comes at any rate, even to a hidden tab, so what a view keeps is bounded. */
export interface View {
  readonly element: HTMLElement;
  /** Kept up to date even off the screen, for screen readers and the browser's search. */
  readonly isText?: boolean;
  /** Returns whether it has kept the array, and so is to be drawn at once. Otherwise it is drawn four times a second. */
  onArray?(array: ArrayFrame): boolean;
  /** The arrays so far were of another user. */
  forgetSlot?(): void;
  draw(scene: Scene): void;
}

export interface ViewHost {
  /** A view lasts for one setup; then this is aborted. */
  readonly lifetime: AbortSignal;
  chooseSlot(slot: number): void;
  redraw(): void;
}

export interface ViewKind {
  /** The id of its place in index.html. */
  readonly area: "totals" | "trends" | "signal" | "receiver" | "channel" | "tracks" | "users" | "machinery";
  suits(run: RunDescription): boolean;
  create(run: RunDescription, host: ViewHost): View;
}

export function always(): boolean {
  return true;
}

export function receives({ command }: RunDescription): boolean {
  return command !== "tx";
}

const FRAME_FRESH_SECONDS = 1;

/** What to say over a view of the last detected frame, when that frame is missing or old. */
export function frameNotice(array: ArrayFrame | undefined, latest: Status | undefined): string | undefined {
  if (array === undefined) return "Waiting for a frame";
  const ageSeconds = (latest?.seconds ?? 0) - array.seconds;
  return ageSeconds > FRAME_FRESH_SECONDS ? `No frame for ${Math.floor(ageSeconds)} s` : undefined;
}
