import { dbFromPower, powerFromDb } from "../../common/units.js";
import { type AccessPlan, frameNumberOf } from "../../frame/access.js";
import { ADMITTED, Beacon, MAX_GAIN_DB, MIN_GAIN_DB } from "../../frame/access-messages.js";
import type { FeedbackStatus } from "../../frame/feedback.js";
import type { ReceiverOptions } from "../receiver.js";
import { Member } from "./member.js";
import type { Sounding } from "./sounder.js";

/** However weak some terminals are, the common level is no further than this below the median path. */
const MOST_SACRIFICE_DB = 6;
/** For this long after its admission a terminal may still call, to confirm its timing. */
const CONFIRMING_TURNS = 4;

const DEFAULT_RUN_ID = 0x6273;

export interface BaseStationOptions extends ReceiverOptions {
  /** Lets terminals tell a restarted base station at once. Without it that takes them 3 s. */
  readonly runId?: number;
}

interface Answer {
  frame: number;
  timingChips: number;
  cfoHz: number;
  isNew: boolean;
}

/** All terminals, and the beacon that steers them. */
export class Roster {
  readonly members: readonly Member[];
  readonly beacon: Beacon;
  readonly feedback: FeedbackStatus;
  readonly sendsBeacons: boolean;
  private readonly message: Uint8Array;
  private readonly answers: readonly Answer[];
  private readonly paths: Float64Array;
  private readonly commandedIndices = new Uint8Array(256);
  private hasSaidMismatch = false;

  constructor(
    private readonly plan: AccessPlan,
    private readonly options: BaseStationOptions,
  ) {
    this.sendsBeacons = plan.twoWay && options.outlet !== undefined;
    this.beacon = new Beacon(plan.terminals, plan.windowChips);
    this.beacon.runId = (options.runId ?? DEFAULT_RUN_ID) & 0xffff;
    this.beacon.codebookVersion = plan.codebookVersion;
    this.members = this.beacon.commands.map(
      (command, terminal) => new Member(plan, terminal, command, options),
    );
    this.message = new Uint8Array(plan.beacon.messageBytes);
    this.answers = plan.slots.map(() => ({
      frame: Number.NaN,
      timingChips: Number.NaN,
      cfoHz: 0,
      isNew: false,
    }));
    this.paths = new Float64Array(plan.terminals);
    this.feedback = {
      state: this.sendsBeacons ? "open" : "off",
      index: 0,
      ageSeconds: Number.NaN,
      messagesSent: 0,
      messagesUsed: 0,
      messagesLost: 0,
      messagesRejected: 0,
    };
  }

  /** Whether any terminal may be calling. */
  expectsCalls(seconds: number): boolean {
    const { frameSeconds, terminals } = this.plan;
    for (const { admittedSeconds, calledSeconds, command } of this.members) {
      if (command.standing !== ADMITTED || command.wantsCall) return true;
      const hasCalled = calledSeconds > admittedSeconds - 1;
      if (!hasCalled && seconds < admittedSeconds + CONFIRMING_TURNS * terminals * frameSeconds) return true;
    }
    return false;
  }

  /** Queues the answer to a call, once however many antennas have heard it. */
  answerCall(terminal: number, frame: number, timingChips: number, cfoHz: number, seconds: number): void {
    const answer: Answer | undefined = this.answers[terminal];
    if (answer === undefined || answer.frame === frame) return;
    this.members[terminal].calledSeconds = seconds;
    answer.frame = frame;
    answer.timingChips = timingChips;
    answer.cfoHz = cfoHz;
    answer.isNew = true;
  }

  noteOtherCodebook(): void {
    this.feedback.state = "mismatch";
    if (this.hasSaidMismatch) return;
    this.hasSaidMismatch = true;
    this.options.onNote?.(
      "warn",
      `a terminal's codebook is not version ${this.plan.codebookVersion}; update both ends`,
    );
  }

  /** Turns a frame in which some header passed into commands. */
  command(frame: number, soundings: readonly Sounding[]): void {
    const { feedback, members } = this;
    let isHeard = false;
    let isMismatch = false;
    this.beacon.measuredFrame = frameNumberOf(frame);
    for (let terminal = 0; terminal < members.length; terminal++) {
      const { command } = members[terminal];
      const { cfoHz, hasHeader, header, timingChips } = soundings[terminal];
      command.timingChips = hasHeader ? timingChips : Number.NaN;
      command.cfoHz = cfoHz;
      isMismatch ||= members[terminal].isActive && header.hasOtherCodebook;
      if (!hasHeader) continue;
      if (!isHeard) feedback.index = header.index;
      isHeard ||= header.hearsBeacon;
    }
    if (!this.sendsBeacons) return;
    feedback.state = isHeard ? "closed" : "open";
    if (isMismatch) this.noteOtherCodebook();
    if (this.plan.powerControl === "on") this.controlPower();
  }

  commandIndex(fromFrame: number, index: number): void {
    this.beacon.index = index;
    this.beacon.indexFrame = frameNumberOf(fromFrame);
    this.commandedIndices[fromFrame & 0xff] = index;
  }

  /** The best guess for a terminal whose header is lost. */
  indexCommandedFor(frame: number): number {
    return this.commandedIndices[frame & 0xff];
  }

  /** Sends the beacon of this frame, with the next new answer in turn, or else the last one again. */
  sendBeacon(frame: number, atSample: number): void {
    const { answers, beacon, message } = this;
    for (let step = 1; step <= answers.length; step++) {
      const terminal = (beacon.answer.terminal + step) % answers.length;
      const answer = answers[terminal];
      if (!answer.isNew) continue;
      answer.isNew = false;
      beacon.answer.terminal = terminal;
      beacon.answer.frame = frameNumberOf(answer.frame);
      beacon.answer.timingChips = answer.timingChips;
      beacon.answer.cfoHz = answer.cfoHz;
      break;
    }
    beacon.frameNumber = frameNumberOf(frame);
    beacon.write(message);
    this.options.outlet?.send(message, atSample, 0);
    this.feedback.messagesSent++;
  }

  /**
   * All terminals are brought to the harmonic mean of their paths' powers. Their gains then have a mean
   * power of 1, so power control moves energy between terminals and adds none.
   */
  private controlPower(): void {
    const { members, paths } = this;
    let count = 0;
    let inverseSum = 0;
    paths.fill(Number.POSITIVE_INFINITY);
    for (const { isActive, pathPower, status } of members) {
      if (!isActive || status.state === "disobedient" || !(pathPower > 0)) continue;
      paths[count++] = pathPower;
      inverseSum += 1 / pathPower;
    }
    if (count === 0) return;
    const median = paths.sort()[(count - 1) >> 1];
    const target = Math.max(count / inverseSum, median / powerFromDb(MOST_SACRIFICE_DB));
    for (const { command, isActive, pathPower } of members)
      if (isActive && pathPower > 0)
        command.gainDb = Math.max(
          MIN_GAIN_DB,
          Math.min(MAX_GAIN_DB, Math.round(dbFromPower(target / pathPower))),
        );
  }
}
