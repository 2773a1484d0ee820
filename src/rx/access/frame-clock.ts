import type { AccessPlan } from "../../frame/access.js";
import {
  CALL_VARIANCE,
  CARRIER_MODEL,
  crystalModel,
  DriftTracker,
  SOUNDING_VARIANCE,
} from "../../frame/access-tracker.js";
import type { Sounding } from "./sounder.js";

/** A call further than this from where it is expected begins a new lock. */
const SLIP_HZ = 150;
const SLIP_SHARE_OF_WINDOW = 0.2;
/** Soundings further than this from the prediction have slipped, and say nothing of the clock. */
const JUMP_CHIPS = 2.5;
const MAX_CLOCK_ERROR = 500e-6;

/**
 * When the base station expects each frame, in chips of its own clock, and on what carrier. It either
 * keeps its own time, or follows terminals that lead: a call places the frame and soundings track it.
 */
export class FrameClock {
  private readonly time: DriftTracker;
  private readonly carrier = new DriftTracker(CARRIER_MODEL);

  constructor(private readonly plan: AccessPlan) {
    this.time = new DriftTracker(crystalModel(plan.chipRateHz));
  }

  /** Own chips in one of the frame's. */
  get stretch(): number {
    return 1 + Math.max(-MAX_CLOCK_ERROR, Math.min(MAX_CLOCK_ERROR, this.time.rate / this.plan.chipRateHz));
  }

  get clockDeviation(): number {
    return this.time.rateDeviation / this.plan.chipRateHz;
  }

  startChips(frame: number): number {
    return (
      this.plan.originChips + frame * this.plan.frameChips + this.time.at(frame * this.plan.frameSeconds)
    );
  }

  cfoHz(frame: number): number {
    return this.carrier.at(frame * this.plan.frameSeconds);
  }

  expects(frame: number, startChips: number, cfoHz: number): boolean {
    const isOnTime =
      Math.abs(startChips - this.startChips(frame)) < SLIP_SHARE_OF_WINDOW * this.plan.windowChips;
    return isOnTime && Math.abs(cfoHz - this.cfoHz(frame)) < SLIP_HZ;
  }

  /** Keeps what it knows of the clock, unless the carrier shows that another radio is sending. */
  lockTo(frame: number, startChips: number, cfoHz: number): void {
    const { carrier, plan, time } = this;
    const seconds = frame * plan.frameSeconds;
    carrier.rate = 0;
    if (Math.abs(cfoHz - carrier.at(seconds)) > 4 * SLIP_HZ) time.forget();
    carrier.forget();
    carrier.restart(seconds, cfoHz, CALL_VARIANCE.cfo);
    time.restart(seconds, startChips - plan.originChips - frame * plan.frameChips, 1 + CALL_VARIANCE.timing);
  }

  /** Moves to the mean of a frame's soundings, and leaves in them what then remains. */
  follow(frame: number, soundings: readonly Sounding[]): void {
    const { carrier, plan, time } = this;
    let count = 0;
    let timingSum = 0;
    let cfoSum = 0;
    for (const sounding of soundings) {
      if (!sounding.hasHeader) continue;
      count++;
      timingSum += sounding.timingChips;
      cfoSum += sounding.cfoHz;
    }
    if (count === 0) return;
    const seconds =
      (frame + (plan.soundingStartChips + plan.soundingChips / 2) / plan.frameChips) * plan.frameSeconds;
    const timeBefore = time.at(seconds);
    const carrierBefore = this.cfoHz(frame);
    time.follow(seconds, timeBefore + timingSum / count, (4 * SOUNDING_VARIANCE.timing) / count, JUMP_CHIPS);
    carrier.follow(
      frame * plan.frameSeconds,
      carrierBefore + cfoSum / count,
      SOUNDING_VARIANCE.cfo / count,
      SLIP_HZ,
    );
    for (const sounding of soundings) {
      sounding.timingChips -= time.at(seconds) - timeBefore;
      sounding.cfoHz -= this.cfoHz(frame) - carrierBefore;
    }
  }
}
