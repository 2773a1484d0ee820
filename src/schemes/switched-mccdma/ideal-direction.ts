import type { Iq } from "../../dsp/arena.js";
import { type Matrices, multiply } from "../../dsp/linear-algebra.js";
import type { GridChannel } from "../grid.js";
import type { IdealChannel } from "./ideal-channel.js";
import type { IdealFeedback } from "./ideal-feedback.js";
import type { Tables } from "./tables.js";

export interface IdealParts {
  readonly tables: Tables;
  readonly channel: IdealChannel;
  readonly feedback: IdealFeedback;
}

/** The ends of an uplink or a downlink, joined by an `IdealChannel`. */
export interface Direction {
  /** Each user's bits. */
  readonly sent: readonly Uint8Array[];
  readonly decided: readonly Uint8Array[];
  /** The grids at all receiving antennas. */
  readonly received: Iq;
  /** Closes the loop on the channel as it is drawn, and fills `received` without noise. */
  send(frameNumber: number): void;
  /** One stage of every receiver. */
  detect(): void;
}

/** output = gains·input on each subcarrier, where `gains` views the channel and the others a whole frame. */
export function passSegments(channel: GridChannel, gains: Matrices, input: Matrices, output: Matrices): void {
  const { segmentCount, segmentSymbols, symbols, subcarriers } = channel;
  for (let segment = 0, first = 0; segment < segmentCount; segment++, first += segmentSymbols) {
    gains.start = channel.startOf(segment);
    input.start = output.start = first * subcarriers;
    input.columns = output.columns = Math.min(segmentSymbols, symbols - first);
    multiply(gains, input, output);
  }
}
