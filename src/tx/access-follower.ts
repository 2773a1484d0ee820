import { type AccessPlan, unwrapFrame } from "../frame/access.js";
import { ADMITTED, Beacon, FRAME_BITS, NEAR_FRAME_BITS, UNHEARD } from "../frame/access-messages.js";
import type { BurstArrival, FeedbackInlet, FeedbackStatus } from "../frame/feedback.js";
import { Alignment } from "./access-alignment.js";
import type { TransmitterOptions } from "./transmitter.js";

/** Without beacons for this long the loop is open. A lone terminal may be taking turns with its base station. */
const SILENCE_SECONDS = { shared: 0.3, lone: 1 };
/** A beacon may be this much further on than the terminal's own clock, as after messages were held up. */
const AHEAD_SECONDS = { shared: 2, lone: 30 };
/** After this long a silence, old frame numbers of the same run are a restart and not a replay. */
const RESTART_SECONDS = 3;
const PENDING_INDICES = 16;
/** Unconfirmed base stations that are kept in mind, so that foreign messages cannot crowd out the real one. */
const CANDIDATES = 16;

/** A terminal's ear: checks each beacon, and keeps what it says for the frames to come. */
export class BeaconFollower implements FeedbackInlet {
  readonly status: FeedbackStatus;
  readonly alignment: Alignment;
  /** Input: the time of the terminal's next sample, and the frame that it last sent. */
  nowChips = 0;
  sentFrame = -1;
  /** How many base stations, or runs of one, it has locked to. */
  locks = 0;
  /** The number of the newest beacon. */
  frame = 0;
  standing = UNHEARD;
  isCallWanted = false;
  gainDb = 0;
  quietUntilSample = 0;
  private readonly beacon: Beacon;
  private readonly isLone: boolean;
  private readonly samplesPerChip: number;
  private readonly candidates = Array.from({ length: CANDIDATES }, () => ({
    runId: -1,
    frame: 0,
    hasArrival: false,
    arrival: blankArrival(),
  }));
  private oldestCandidate = 0;
  private readonly pending = {
    frame: new Float64Array(PENDING_INDICES),
    index: new Uint8Array(PENDING_INDICES),
  };
  private pendingCount = 0;
  private runId = -1;
  private heardChips = 0;
  private measuredFrame = Number.NaN;
  private ageSum = 0;
  private ages = 0;
  private hasSaidOpen = false;

  constructor(
    private readonly plan: AccessPlan,
    private readonly terminal: number,
    private readonly options: TransmitterOptions,
  ) {
    this.alignment = new Alignment(plan);
    this.beacon = new Beacon(plan.terminals, plan.windowChips);
    this.isLone = plan.terminals === 1;
    this.samplesPerChip = options.sampleRateHz / plan.chipRateHz;
    this.status = {
      state: plan.twoWay && options.hasFeedback ? "open" : "off",
      index: 0,
      ageSeconds: Number.NaN,
      messagesSent: 0,
      messagesUsed: 0,
      messagesLost: 0,
      messagesRejected: 0,
    };
  }

  private get silentSeconds(): number {
    return (this.nowChips - this.heardChips) / this.plan.chipRateHz;
  }

  private get isSilent(): boolean {
    const limit = this.isLone ? SILENCE_SECONDS.lone : SILENCE_SECONDS.shared;
    return this.silentSeconds > Math.max(limit, 6 * this.plan.frameSeconds);
  }

  hear(message: Uint8Array, arrival: Readonly<BurstArrival> | undefined): void {
    const { beacon, plan, status } = this;
    const isOn = this.terminal !== plan.lateTerminal || this.nowChips >= plan.lateAfter * plan.chipRateHz;
    if (!isOn || status.state === "off") return;
    if (message.length !== plan.beacon.messageBytes) {
      status.messagesRejected++;
      return;
    }
    beacon.read(message);
    const frame = unwrapFrame(beacon.frameNumber, FRAME_BITS, this.frame);
    const aheadSeconds = (frame - this.frame) * plan.frameSeconds - this.silentSeconds;
    const mostAhead = this.isLone ? AHEAD_SECONDS.lone : AHEAD_SECONDS.shared;
    if (beacon.runId === this.runId && frame > this.frame && aheadSeconds < mostAhead)
      this.use(frame, arrival);
    else this.consider(arrival);
  }

  /** Call it once for each frame, in order: it sets `status`, with the index to send. */
  beginFrame(frame: number): void {
    const { pending, status } = this;
    let due = 0;
    for (; due < this.pendingCount && pending.frame[due] <= frame; due++) status.index = pending.index[due];
    this.dropPending(due);
    if (status.state === "off") return;
    if (this.isSilent) this.open();
    if (status.state !== "closed") status.index = 0;
    else if (frame > this.measuredFrame) {
      this.ageSum += (frame - this.measuredFrame) * this.plan.frameSeconds;
      status.ageSeconds = this.ageSum / ++this.ages;
    }
  }

  private open(): void {
    const isJoined = this.locks > 0;
    const onSeconds = this.terminal === this.plan.lateTerminal ? this.plan.lateAfter : 0;
    this.status.state = "open";
    this.pendingCount = 0;
    if (this.hasSaidOpen || (!isJoined && this.silentSeconds < onSeconds + RESTART_SECONDS / 2)) return;
    this.hasSaidOpen = true;
    this.say(
      "warn",
      isJoined ? "hears no beacon, and goes on in open loop" : "hears no beacon, and waits for one",
    );
  }

  /** Two beacons that follow each other make a base station, if the present one is silent. */
  private consider(arrival: Readonly<BurstArrival> | undefined): void {
    const { alignment, beacon, candidates, plan } = this;
    let known = CANDIDATES - 1;
    while (known >= 0 && candidates[known].runId !== beacon.runId) known--;
    const candidate = candidates[known >= 0 ? known : this.oldestCandidate++ % CANDIDATES];
    const frame = unwrapFrame(beacon.frameNumber, FRAME_BITS, candidate.frame);
    const gapSeconds = (frame - candidate.frame) * plan.frameSeconds;
    const isPair = beacon.runId === candidate.runId && gapSeconds > 0 && gapSeconds < RESTART_SECONDS;
    const isFree = beacon.runId === this.runId ? this.silentSeconds > RESTART_SECONDS : this.isSilent;
    if (!(isPair && (this.locks === 0 || isFree))) {
      if (this.locks > 0) this.status.messagesRejected++;
      candidate.runId = beacon.runId;
      candidate.frame = beacon.frameNumber;
      candidate.hasArrival = arrival !== undefined;
      Object.assign(candidate.arrival, arrival);
      return;
    }
    if (this.locks++ > 0) this.say("warn", "hears a base station that has restarted, and joins it");
    this.runId = beacon.runId;
    this.frame = frame - 1;
    this.standing = UNHEARD;
    this.gainDb = 0;
    this.measuredFrame = Number.NaN;
    this.pendingCount = 0;
    candidate.runId = -1;
    if (!this.isLone) {
      this.sentFrame = frame;
      alignment.restart(frame, this.nowChips, arrival !== undefined);
      if (arrival !== undefined && candidate.hasArrival) this.time(candidate.frame, candidate.arrival);
    }
    this.use(frame, arrival);
  }

  private use(frame: number, arrival: Readonly<BurstArrival> | undefined): void {
    const { beacon, plan, status } = this;
    status.messagesUsed++;
    status.messagesLost += frame - this.frame - 1;
    this.frame = frame;
    this.heardChips = this.nowChips;
    if (arrival !== undefined && this.alignment.hasArrivals) this.time(frame, arrival);
    const state = beacon.codebookVersion === plan.codebookVersion ? "closed" : "mismatch";
    if (state === "mismatch" && status.state !== state)
      this.say(
        "warn",
        `has codebook version ${plan.codebookVersion} and its base station ${beacon.codebookVersion}`,
      );
    if (this.hasSaidOpen) this.say("info", "hears the beacon");
    this.hasSaidOpen = false;
    status.state = state;
    if (this.terminal === plan.disobedientTerminal) this.standing = ADMITTED;
    else this.obey();
  }

  private time(frame: number, arrival: Readonly<BurstArrival>): void {
    const { plan, samplesPerChip } = this;
    this.alignment.hearBeacon(frame, arrival.sample / samplesPerChip, arrival);
    this.quietUntilSample = arrival.sample + (plan.frameChips - 2 * plan.windowChips) * samplesPerChip;
  }

  private obey(): void {
    const { alignment, beacon, isLone, pending, plan, sentFrame } = this;
    const { answer } = beacon;
    const command = beacon.commands[this.terminal];
    const measuredFrame = unwrapFrame(beacon.measuredFrame, NEAR_FRAME_BITS, sentFrame);
    const isMeasured =
      Number.isFinite(command.timingChips + command.cfoHz) && alignment.remembers(measuredFrame);
    if (!isLone && answer.terminal === this.terminal)
      alignment.answer(
        unwrapFrame(answer.frame, NEAR_FRAME_BITS, sentFrame),
        answer.timingChips,
        answer.cfoHz,
      );
    this.isCallWanted = command.wantsCall;
    if (isMeasured) {
      if (!isLone) alignment.correct(measuredFrame, command.timingChips, command.cfoHz);
      this.measuredFrame = measuredFrame;
      this.gainDb = command.gainDb;
    }
    // Only a command about a frame of its own admits it; another may be meant for its previous run.
    if (isMeasured || (command.standing === UNHEARD && !isLone)) this.standing = command.standing;
    if (!plan.switches || Number.isNaN(this.measuredFrame)) return;
    if (this.pendingCount === PENDING_INDICES) this.dropPending(1);
    pending.frame[this.pendingCount] = unwrapFrame(beacon.indexFrame, NEAR_FRAME_BITS, sentFrame);
    pending.index[this.pendingCount++] = beacon.index % 2 ** plan.indexBits;
  }

  private dropPending(count: number): void {
    this.pending.frame.copyWithin(0, count);
    this.pending.index.copyWithin(0, count);
    this.pendingCount -= count;
  }

  private say(level: "info" | "warn", text: string): void {
    this.options.onNote?.(level, `terminal ${this.terminal} ${text}`);
  }
}

function blankArrival(): BurstArrival {
  return { sample: 0, cfoHz: 0, signalPower: 0, noisePower: 0 };
}
