import type { AccessPlan } from "../frame/access.js";
import {
  CALL_VARIANCE,
  CARRIER_MODEL,
  crystalModel,
  DriftTracker,
  SOUNDING_VARIANCE,
} from "../frame/access-tracker.js";
import type { BurstArrival } from "../frame/feedback.js";

/** Frames whose start and carrier are remembered, for commands that come late. A power of two. */
const MEMORY_FRAMES = 2048;
/** Further than this from the prediction, a measurement is a jump and not an error. */
const BEACON_JUMP_CHIPS = 6;
const COMMAND_JUMP_CHIPS = 3;
const JUMP_HZ = 150;
/** What fading leaves of a beacon's accuracy at any SNR. */
const BEACON_FLOOR = { chips: 0.05, hz: 4 };
/** With a beacon to follow, commands have only the round trip and small errors to make up. */
const ADVANCE_MODEL = { rate: 0.02, valueWander: 0.1, rateWander: 0.01 };
const TRIM_MODEL = { rate: 0.3, valueWander: 1, rateWander: 0.3 };

/**
 * When, and on what carrier, a terminal must send a frame. Times are chips of its own clock.
 *
 * Each is the sum of what the beacon shows and what the commands add. A command gives the error of a
 * past frame; taken from what the terminal did in that frame, it is an observation of what would have
 * been right. The loop thus has no integrator, and no delay can make it ring.
 */
export class Alignment {
  /** Whether beacons come with an arrival, and whether the base station has answered a call. */
  hasArrivals = false;
  isAnswered = false;
  private readonly beaconTime: DriftTracker;
  private readonly beaconCarrier = new DriftTracker(CARRIER_MODEL);
  private readonly advance = new DriftTracker(ADVANCE_MODEL);
  private readonly trim = new DriftTracker(TRIM_MODEL);
  private readonly past = {
    frame: new Float64Array(MEMORY_FRAMES),
    startChips: new Float64Array(MEMORY_FRAMES),
    callChips: new Float64Array(MEMORY_FRAMES),
    cfoHz: new Float64Array(MEMORY_FRAMES),
  };
  private lastMeasured = Number.NEGATIVE_INFINITY;
  private lastAnswered = Number.NEGATIVE_INFINITY;
  private wasSurprised = false;

  constructor(private readonly plan: AccessPlan) {
    this.beaconTime = new DriftTracker(crystalModel(plan.chipRateHz));
    this.restart(0, plan.originChips, false);
  }

  /** Whether it knows enough to aim at the base station's frame. */
  get isAimed(): boolean {
    return this.hasArrivals || this.isAnswered;
  }

  /** Own chips in one of the base station's. */
  get stretch(): number {
    return 1 + (this.beaconTime.rate + this.advance.rate) / this.plan.chipRateHz;
  }

  /** Forgets everything, and takes a frame to begin at this time until it learns better. */
  restart(frame: number, startChips: number, hasArrivals: boolean): void {
    const { beaconTime, plan } = this;
    this.hasArrivals = hasArrivals;
    this.isAnswered = false;
    this.lastMeasured = Number.NEGATIVE_INFINITY;
    this.lastAnswered = Number.NEGATIVE_INFINITY;
    this.past.frame.fill(Number.NaN);
    beaconTime.forget();
    if (!hasArrivals) beaconTime.restart(0, startChips - frame * plan.frameChips, 0);
    this.beaconCarrier.forget();
    this.advance.forget(hasArrivals ? ADVANCE_MODEL : crystalModel(plan.chipRateHz));
    this.trim.forget(hasArrivals ? TRIM_MODEL : CARRIER_MODEL);
    if (hasArrivals) this.trim.restart(frame * plan.frameSeconds, 0, BEACON_FLOOR.hz ** 2);
  }

  startChips(frame: number): number {
    return this.beaconChips(frame) + this.advance.at(frame * this.plan.frameSeconds);
  }

  cfoHz(frame: number): number {
    const seconds = frame * this.plan.frameSeconds;
    return this.beaconCarrier.at(seconds) + this.trim.at(seconds);
  }

  /** `arrivalChips` is the arrival's sample, in chips. */
  hearBeacon(frame: number, arrivalChips: number, arrival: Readonly<BurstArrival>): void {
    const { beaconCarrier, beaconTime, plan } = this;
    const seconds = frame * plan.frameSeconds;
    const time = arrivalChips - plan.beaconStartChips * this.stretch - frame * plan.frameChips;
    const noise = Math.min(10, arrival.noisePower / arrival.signalPower);
    if (!Number.isFinite(time + noise + arrival.cfoHz)) return;
    // One beacon out of place may be a replay; two in a row are a jump.
    const isSurprise = beaconTime.isSurprisedBy(seconds, time, BEACON_JUMP_CHIPS);
    this.wasSurprised = isSurprise && !this.wasSurprised;
    if (this.wasSurprised) return;
    const timeVariance = BEACON_FLOOR.chips ** 2 + (2 * noise) / plan.beacon.preambleChips;
    beaconTime.follow(seconds, time, timeVariance, BEACON_JUMP_CHIPS);
    // A fade turns the phase, so a weak beacon's carrier counts for less.
    beaconCarrier.follow(seconds, arrival.cfoHz, BEACON_FLOOR.hz ** 2 * (1 + 4 * noise), JUMP_HZ);
  }

  /** `callChips` is when its call began, or NaN if it has none. */
  remember(frame: number, startChips: number, callChips: number, cfoHz: number): void {
    const { past } = this;
    const place = frame & (MEMORY_FRAMES - 1);
    past.frame[place] = frame;
    past.startChips[place] = startChips;
    past.callChips[place] = callChips;
    past.cfoHz[place] = cfoHz;
  }

  remembers(frame: number): boolean {
    return this.past.frame[frame & (MEMORY_FRAMES - 1)] === frame;
  }

  /** Takes the errors of a sounding. */
  correct(frame: number, timingChips: number, cfoHz: number): void {
    if (!(frame > this.lastMeasured && this.remembers(frame))) return;
    const { windowChips } = this.plan;
    const place = frame & (MEMORY_FRAMES - 1);
    let rightChips = this.past.startChips[place] - timingChips;
    // A sounding gives the time only modulo its window, and a call settles the rest.
    if (this.isAnswered)
      rightChips += windowChips * Math.round((this.startChips(frame) - rightChips) / windowChips);
    this.lastMeasured = frame;
    this.observe(frame, rightChips, this.past.cfoHz[place] - cfoHz, SOUNDING_VARIANCE);
  }

  /** Takes the errors of a call. It may be a second late, and so shows the time of a much later frame. */
  answer(frame: number, timingChips: number, cfoHz: number): void {
    const place = frame & (MEMORY_FRAMES - 1);
    const callChips = this.past.callChips[place];
    if (!(frame > this.lastAnswered && this.remembers(frame))) return;
    if (!Number.isFinite(callChips + timingChips + cfoHz)) return;
    this.lastAnswered = frame;
    this.isAnswered = true;
    const hitFrame = frame + timingChips / this.plan.frameChips;
    this.observe(hitFrame, callChips, this.past.cfoHz[place] - cfoHz, CALL_VARIANCE);
  }

  private beaconChips(frame: number): number {
    return frame * this.plan.frameChips + this.beaconTime.at(frame * this.plan.frameSeconds);
  }

  private observe(frame: number, rightChips: number, rightHz: number, variance: typeof CALL_VARIANCE): void {
    const seconds = frame * this.plan.frameSeconds;
    this.advance.follow(seconds, rightChips - this.beaconChips(frame), variance.timing, COMMAND_JUMP_CHIPS);
    this.trim.follow(seconds, rightHz - this.beaconCarrier.at(seconds), variance.cfo, JUMP_HZ);
  }
}
