import type { Arena, Iq } from "../../dsp/arena.js";
import { type AccessPlan, READ_MARGIN_CHIPS, unwrapFrame } from "../../frame/access.js";
import { type Call, FRAME_BITS } from "../../frame/access-messages.js";
import type { FeedbackStatus, TerminalStatus } from "../../frame/feedback.js";
import { SETUP_TAG_MODULUS } from "../../frame/header.js";
import type {
  Acquisition,
  AcquisitionProbe,
  PacketCounters,
  Receiver,
  ReceiverCounters,
  ReceiverEstimates,
  ReceiverEvent,
  ReceiverProbes,
} from "../receiver.js";
import type { SampleHistory } from "../sample-history.js";
import type { BodyReceiver } from "./body.js";
import { CallSearch, SEARCH_BLOCK_SAMPLES, SEARCH_LATENCY_CHIPS } from "./call-search.js";
import { FrameReader } from "./frame-reader.js";
import { type BaseStationOptions, Roster } from "./roster.js";

/** On locking, frames this far before the call are read too, since their own calls may have faded. */
const LOOK_BACK_FRAMES = 2;
/** While the terminals' clock is less certain than this, a frame waits for the next one's sounding. */
const KNOWN_CLOCK_ERROR = 20e-6;
/** A stream may end this far before the end of its last frame's body, which is then still read. */
const CUT_SHARE = 0.02;

/**
 * The base station of an uplink. With a way back to several terminals it keeps the time and they follow
 * its beacon. Otherwise the terminals lead, and it takes time, carrier and frame number from their call.
 */
export class BaseStation implements Receiver {
  readonly counters: ReceiverCounters;
  readonly slotCounters: readonly Readonly<PacketCounters>[];
  readonly estimates: ReceiverEstimates;
  readonly probes: ReceiverProbes;
  readonly terminals: readonly Readonly<TerminalStatus>[];
  readonly feedback: Readonly<FeedbackStatus>;
  readonly acquisition: AcquisitionProbe = { take: () => this.takeAcquisition() };
  private readonly roster: Roster;
  private readonly reader: FrameReader;
  private readonly search: CallSearch;
  private readonly histories: readonly SampleHistory[];
  private readonly samplesPerChip: number;
  private readonly isLed: boolean;
  /** The next frame to read; NaN while no terminal that leads is heard. */
  private frame: number;
  private beaconFrame = 0;
  /** The start of the last frame in which a terminal was heard, and when a call last placed the frames. */
  private heardChips = Number.NEGATIVE_INFINITY;
  private placedChips = Number.NEGATIVE_INFINITY;
  private streamEndChips = Number.POSITIVE_INFINITY;
  private hasSaidEnded = false;
  private hasSaidOtherSetup = false;
  private hasSaidNewerFormat = false;

  constructor(
    arena: Arena,
    private readonly options: BaseStationOptions,
    private readonly plan: AccessPlan,
    body: BodyReceiver,
  ) {
    this.roster = new Roster(plan, options);
    this.reader = new FrameReader(arena, options, plan, body, this.roster);
    this.search = new CallSearch(arena, plan, options.sampleRateHz, (call, sample, cfoHz) =>
      this.hearCall(call, sample / this.samplesPerChip, cfoHz),
    );
    this.histories = this.reader.antennas.map(({ history }) => history);
    this.samplesPerChip = options.sampleRateHz / plan.chipRateHz;
    this.isLed = !this.roster.sendsBeacons || plan.terminals === 1;
    this.frame = this.isLed ? Number.NaN : 0;
    this.counters = this.reader.delivery.counters;
    this.slotCounters = this.reader.delivery.slotCounters;
    this.estimates = this.reader.estimates;
    this.probes = body.probes;
    this.terminals = this.roster.members.map(({ status }) => status);
    this.feedback = this.roster.feedback;
    if (this.isLed && plan.twoWay && options.firstSample)
      this.resumeAt(options.firstSample / this.samplesPerChip);
  }

  write(antennas: readonly Iq[], count: number): void {
    const { counters, histories } = this;
    if (antennas.length < histories.length)
      throw new RangeError(`the base station has ${histories.length} antennas, got ${antennas.length}`);
    for (let start = 0; start < count; ) {
      const wanted = Math.min(count - start, this.samplesToNextEvent());
      let taken = 0;
      for (let antenna = 0; antenna < histories.length; antenna++)
        taken = histories[antenna].append(antennas[antenna], start, wanted);
      start += taken;
      this.advance();
    }
    counters.samples += count;
    counters.invalidValues = 0;
    for (const { invalidValues } of histories) counters.invalidValues += invalidValues;
  }

  end(): void {
    const { histories, plan, samplesPerChip } = this;
    this.streamEndChips = histories[0].end / samplesPerChip;
    const lastSample = histories[0].end + (SEARCH_LATENCY_CHIPS + 2 * plan.frameChips) * samplesPerChip;
    while (histories[0].end < lastSample) {
      const wanted = this.samplesToNextEvent();
      for (const history of histories) history.appendZeros(wanted);
      this.advance();
    }
  }

  /** That of the soundings while terminals are heard, and otherwise that of the search for calls. */
  private takeAcquisition(): Acquisition {
    const { sounder } = this.reader;
    const { peakMetric: metric, threshold } = sounder;
    const calls = this.search.takeAcquisition();
    sounder.peakMetric = 0;
    return this.estimates.locked ? { ...calls, metric, threshold } : calls;
  }

  private get isClockUnknown(): boolean {
    return this.isLed && this.reader.clock.clockDeviation > KNOWN_CLOCK_ERROR;
  }

  /** The input up to which the next frame can be read. */
  private get frameDueSample(): number {
    const { clock } = this.reader;
    if (Number.isNaN(this.frame)) return Number.POSITIVE_INFINITY;
    const endChips = clock.startChips(this.frame + (this.isClockUnknown ? 2 : 1));
    return Math.ceil(
      (endChips + READ_MARGIN_CHIPS + 1e-3 * this.plan.frameChips * Number(this.isLed)) * this.samplesPerChip,
    );
  }

  /** A beacon is made just after the last frame has been read. */
  private get beaconDueSample(): number {
    const { frameChips, originChips } = this.plan;
    if (!this.roster.sendsBeacons || Number.isFinite(this.streamEndChips)) return Number.POSITIVE_INFINITY;
    return Math.ceil((originChips + this.beaconFrame * frameChips + READ_MARGIN_CHIPS) * this.samplesPerChip);
  }

  /** Everything happens at fixed samples, so that how the input is cut changes nothing. */
  private samplesToNextEvent(): number {
    const { end } = this.histories[0];
    const toBlockEnd = SEARCH_BLOCK_SAMPLES - (end % SEARCH_BLOCK_SAMPLES);
    return Math.min(toBlockEnd, this.frameDueSample - end, this.beaconDueSample - end);
  }

  private advance(): void {
    const { histories, plan, roster, search } = this;
    const { end } = histories[0];
    if (end % SEARCH_BLOCK_SAMPLES === 0) {
      const seconds = end / this.options.sampleRateHz;
      if (this.isLed || roster.expectsCalls(seconds)) search.search(histories);
      else search.skip();
      if (!Number.isFinite(this.streamEndChips)) this.expire(seconds);
    }
    while (end >= this.frameDueSample) this.readFrame();
    if (end < this.beaconDueSample) return;
    const startChips = plan.originChips + this.beaconFrame * plan.frameChips + plan.beaconStartChips;
    roster.sendBeacon(this.beaconFrame++, startChips * this.samplesPerChip);
  }

  /** Places the frames where the base station that made a recording had them. */
  private resumeAt(skippedChips: number): void {
    const { frameChips, originChips } = this.plan;
    this.frame = Math.max(0, Math.ceil((skippedChips - originChips) / frameChips));
    this.placedChips = originChips + this.frame * frameChips - skippedChips;
    this.reader.clock.lockTo(this.frame, this.placedChips, 0);
  }

  private hearCall(call: Readonly<Call>, arrivalChips: number, cfoHz: number): void {
    const { plan, reader, roster } = this;
    const { clock } = reader;
    if (call.setupTag >= SETUP_TAG_MODULUS) {
      if (!this.hasSaidNewerFormat) this.tell("newerFormat", arrivalChips);
      this.hasSaidNewerFormat = true;
      return;
    }
    if (call.setupTag !== reader.delivery.setupTag && !this.hasSaidOtherSetup) {
      this.hasSaidOtherSetup = true;
      this.tell("setupMismatch", arrivalChips);
    }
    if (call.codebookVersion !== plan.codebookVersion) roster.noteOtherCodebook();
    const isPlaced = !Number.isNaN(this.frame);
    const frame = isPlaced ? unwrapFrame(call.frameNumber, FRAME_BITS, this.frame) : call.frameNumber;
    if (!this.isLed) {
      const lateChips = arrivalChips - clock.startChips(frame);
      if (!call.leads)
        roster.answerCall(call.terminal, frame, lateChips, cfoHz, arrivalChips / plan.chipRateHz);
      return;
    }
    // In a recording of a closed loop, only the first call that is heard places the frames.
    if (isPlaced && (clock.expects(frame, arrivalChips, cfoHz) || (!call.leads && this.estimates.locked)))
      return;
    clock.lockTo(frame, arrivalChips, cfoHz);
    this.placedChips = arrivalChips;
    const unreadChips = Math.max(this.heardChips + plan.frameChips / 2, -plan.soundingStartChips);
    this.frame = frame;
    while (this.frame > frame - LOOK_BACK_FRAMES && clock.startChips(this.frame - 1) > unreadChips)
      this.frame--;
  }

  private readFrame(): void {
    const { estimates, isLed, plan, reader } = this;
    const frame = this.frame++;
    const startChips = reader.clock.startChips(frame);
    if (startChips + plan.bodyStartChips + (1 - CUT_SHARE) * plan.bodyChips > this.streamEndChips) return;
    if (this.isClockUnknown) {
      reader.sound(frame, isLed);
      reader.sound(frame + 1, isLed);
    }
    if (!reader.read(frame, isLed)) return;
    this.heardChips = startChips;
    if (!estimates.locked) this.tell("locked", startChips);
    estimates.locked = true;
    let hasEnded = true;
    for (const { header, isActive } of this.roster.members) hasEnded &&= header.isLast || !isActive;
    if (hasEnded && !this.hasSaidEnded) this.tell("runEnded", startChips + plan.frameChips);
    this.hasSaidEnded = hasEnded;
  }

  private expire(seconds: number): void {
    const { estimates, plan } = this;
    let isAnyActive = false;
    for (const member of this.roster.members) {
      member.expire(seconds);
      isAnyActive ||= member.isActive;
    }
    if (isAnyActive) return;
    const nowChips = seconds * plan.chipRateHz;
    if (this.isLed && nowChips > this.placedChips + SEARCH_LATENCY_CHIPS + 8 * plan.frameChips)
      this.frame = Number.NaN;
    if (!estimates.locked) return;
    estimates.locked = false;
    if (this.roster.feedback.state === "closed") this.roster.feedback.state = "open";
    if (this.hasSaidEnded) return;
    this.counters.lockLosses++;
    this.tell("lockLost", nowChips);
  }

  private tell(event: ReceiverEvent, atChips: number): void {
    this.options.onEvent?.(event, Math.round(atChips * this.samplesPerChip));
  }
}
