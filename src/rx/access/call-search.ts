import type { Arena, Iq } from "../../dsp/arena.js";
import { copyIq } from "../../dsp/vector.js";
import type { AccessPlan } from "../../frame/access.js";
import { Call } from "../../frame/access-messages.js";
import type { BurstArrival } from "../../frame/feedback.js";
import { FeedbackReceiver } from "../feedback.js";
import type { Acquisition } from "../receiver.js";
import type { SampleHistory } from "../sample-history.js";

/** A call has been heard by this long after its first chip. */
export const SEARCH_LATENCY_CHIPS = 5000;
export const SEARCH_BLOCK_SAMPLES = 1024;
/** More antennas than this add little diversity to the search, and cost as much each. */
const MOST_ANTENNAS = 4;

export type CallHandler = (call: Readonly<Call>, arrivalSample: number, cfoHz: number) => void;

/** Looks for calls on each antenna alone, in blocks, of which any may be left out. */
export class CallSearch {
  private readonly receivers: readonly FeedbackReceiver[];
  private readonly block: readonly Iq[];
  private readonly call = new Call();
  private fedSamples = 0;
  /** Where, of the samples fed, the present unbroken run began, and how many were left out before it. */
  private runStart = Number.NEGATIVE_INFINITY;
  private skippedSamples = 0;

  constructor(arena: Arena, plan: AccessPlan, sampleRateHz: number, onCall: CallHandler) {
    const hear = (message: Uint8Array, arrival: Readonly<BurstArrival> | undefined): void => {
      if (arrival === undefined || arrival.sample < this.runStart) return;
      this.call.read(message);
      onCall(this.call, arrival.sample + this.skippedSamples, arrival.cfoHz);
    };
    this.block = [arena.iq(SEARCH_BLOCK_SAMPLES)];
    this.receivers = Array.from(
      { length: Math.min(plan.antennas, MOST_ANTENNAS) },
      () => new FeedbackReceiver(arena, plan.call, sampleRateHz, { hear }),
    );
  }

  /** Searches the block that has just arrived. */
  search(histories: readonly SampleHistory[]): void {
    for (let antenna = 0; antenna < this.receivers.length; antenna++) {
      const { end, first, samples } = histories[antenna];
      copyIq(samples, end - first - SEARCH_BLOCK_SAMPLES, this.block[0], 0, SEARCH_BLOCK_SAMPLES);
      this.receivers[antenna].write(this.block, SEARCH_BLOCK_SAMPLES);
    }
    this.fedSamples += SEARCH_BLOCK_SAMPLES;
  }

  /** For display: of the first antenna. */
  takeAcquisition(): Acquisition {
    return this.receivers[0].search.takeAcquisition();
  }

  skip(): void {
    this.skippedSamples += SEARCH_BLOCK_SAMPLES;
    this.runStart = this.fedSamples;
  }
}
