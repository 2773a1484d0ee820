import { blankHeader, FRAME_NUMBER_MODULUS, type Header } from "../frame/header.js";

/** A frame from up to this far back, within this long, is a stale copy such as a radio's driver can replay. */
const STALE_FRAMES = 4096;
const STALE_SECONDS = 1;

export type FrameKind = "first" | "next" | "stale" | "restart";

/** Follows one transmitter's run ids and frame numbers. */
export class RunFollower {
  /** Of the newest frame. */
  readonly latest: Header = blankHeader();
  /** Frames skipped just before the newest. */
  skipped = 0;
  private latestSeconds = Number.NaN;

  kindOf(header: Readonly<Header>, seconds: number): FrameKind {
    const { latest } = this;
    if (Number.isNaN(this.latestSeconds)) return "first";
    if (header.runId !== latest.runId) return "restart";
    // A run that is repeated with the same seed has the same id.
    if (latest.isLast && header.frameNumber === 0) return "restart";
    const behind = (latest.frameNumber - header.frameNumber + FRAME_NUMBER_MODULUS) % FRAME_NUMBER_MODULUS;
    if (behind < STALE_FRAMES && seconds - this.latestSeconds < STALE_SECONDS) return "stale";
    return latest.isLast || behind < FRAME_NUMBER_MODULUS / 2 ? "restart" : "next";
  }

  /** Takes a frame that is not stale as the newest. */
  accept(header: Readonly<Header>, kind: FrameKind, seconds: number): void {
    const ahead =
      (header.frameNumber - this.latest.frameNumber + FRAME_NUMBER_MODULUS) % FRAME_NUMBER_MODULUS;
    this.skipped = kind === "next" ? ahead - 1 : 0;
    this.latestSeconds = seconds;
    Object.assign(this.latest, header);
  }
}
