import { powerFromDb } from "../common/units.js";
import type { Arena } from "../dsp/arena.js";
import { type DownlinkFrame, isReportDue, type ReportPlan } from "../frame/downlink.js";
import { REPORT_FRAME_MODULUS, ReportMessage } from "../frame/downlink-messages.js";
import type { FeedbackInlet, FeedbackStatus } from "../frame/feedback.js";
import { FRAME_NUMBER_MODULUS } from "../frame/header.js";
import type { DownlinkModulator } from "../schemes/grid.js";
import type { TransmitterOptions } from "./transmitter.js";

/** What the precoder assumes until a terminal has said its own. */
const FIRST_SNR_DB = 5;
const SNR_RANGE_DB = 40;
/** A report from up to this long ago is taken as a late one of this run, and not as nonsense. */
const LATE_SECONDS = 10;
/** A terminal counts as having other tables for this long after it last showed so. */
const MISMATCH_SECONDS = 1;

/** Frames count from the run's first. */
interface Terminal {
  /** The frame in which its report in use was measured. */
  measured: number;
  /** The last frame whose report has been counted as heard or lost. */
  accounted: number;
  mismatchUntil: number;
  snrDb: number;
  state: FeedbackStatus["state"];
  hasToldOfLoss: boolean;
}

/** The base station's side of the loop: it checks and ages the reports, and hands them to the precoder. */
export class ReportKeeper implements FeedbackInlet {
  readonly status: FeedbackStatus = {
    state: "off",
    index: 0,
    ageSeconds: Number.NaN,
    messagesSent: Number.NaN,
    messagesUsed: 0,
    messagesLost: 0,
    messagesRejected: 0,
  };
  private readonly frame: DownlinkFrame;
  private readonly plan: ReportPlan | undefined;
  private readonly modulator: DownlinkModulator;
  private readonly options: TransmitterOptions;
  private readonly message: ReportMessage;
  private readonly terminals: readonly Terminal[];
  /** Frames planned so far. */
  private frames = 0;
  private ageFrames = 0;
  private uses = 0;
  private toldState: FeedbackStatus["state"] = "off";
  private hasToldOfLateness = false;
  private hasToldOfMismatch = false;

  constructor(arena: Arena, frame: DownlinkFrame, modulator: DownlinkModulator, options: TransmitterOptions) {
    this.frame = frame;
    this.plan = options.hasFeedback ? frame.reports : undefined;
    this.modulator = modulator;
    this.options = options;
    this.message = new ReportMessage(arena, frame.format.reportBits);
    this.status.state = this.plan === undefined ? "off" : "open";
    this.terminals = Array.from({ length: frame.format.users }, () => ({
      measured: Number.NEGATIVE_INFINITY,
      accounted: -1,
      mismatchUntil: 0,
      snrDb: FIRST_SNR_DB,
      state: this.status.state,
      hasToldOfLoss: false,
    }));
  }

  stateOf(user: number): FeedbackStatus["state"] {
    return this.terminals[user].state;
  }

  hear(bytes: Uint8Array): void {
    if (this.plan !== undefined && this.take(this.plan, bytes)) this.status.messagesUsed++;
    else this.status.messagesRejected++;
  }

  /** Sets the precoder for the next frame, and returns its interleaver. */
  planFrame(frameNumber: number): number {
    const { modulator, plan, status, terminals } = this;
    const { userPower, users } = this.frame.format;
    let snr = 0;
    for (let user = 0; user < users; user++) {
      if (plan !== undefined) this.age(plan, user);
      if (terminals[user].state !== "closed") modulator.forget(user, frameNumber);
      snr += powerFromDb(terminals[user].snrDb) / users;
    }
    if (plan !== undefined) this.tellState(plan);
    this.frames++;
    status.index = modulator.plan((users * userPower) / snr, frameNumber);
    return status.index;
  }

  private numberOf(frame: number): number {
    return ((this.options.firstFrame ?? 0) + frame) % FRAME_NUMBER_MODULUS;
  }

  private take(plan: ReportPlan, bytes: Uint8Array): boolean {
    const { frames, message } = this;
    const { format, frameSeconds } = this.frame;
    if (!message.decode(bytes) || message.runId !== (this.options.runId & 0xffff)) return false;
    const age = (this.numberOf(frames) - message.frameNumber) & (REPORT_FRAME_MODULUS - 1);
    const measured = frames - age;
    const isLate = age > plan.lifetimeFrames;
    if (message.terminal >= format.users || age < 1 || measured < 0) return false;
    if (isLate && age * frameSeconds > LATE_SECONDS) return false;
    const terminal = this.terminals[message.terminal];
    if (measured <= terminal.measured) return false;
    this.countLost(plan, message.terminal, measured - 1);
    terminal.accounted = Math.max(terminal.accounted, measured);
    if (message.codebookVersion !== format.codebookVersion) {
      terminal.mismatchUntil = frames + Math.max(plan.lifetimeFrames, MISMATCH_SECONDS / frameSeconds);
      this.tellOfMismatch();
      return false;
    }
    if (isLate) {
      this.tellOfLateness(age * frameSeconds);
      return false;
    }
    terminal.measured = measured;
    terminal.snrDb = Math.max(-SNR_RANGE_DB, Math.min(SNR_RANGE_DB, message.snrDb));
    this.modulator.accept(message.terminal, message.bits);
    return true;
  }

  /** Counts the reports that were due up to this frame and have not come. */
  private countLost(plan: ReportPlan, user: number, lastFrame: number): void {
    const terminal = this.terminals[user];
    while (terminal.accounted < lastFrame)
      if (isReportDue(plan, user, this.numberOf(++terminal.accounted))) this.status.messagesLost++;
  }

  private age(plan: ReportPlan, user: number): void {
    const { frames } = this;
    const terminal = this.terminals[user];
    const age = frames - terminal.measured;
    this.countLost(plan, user, frames - plan.lifetimeFrames - 1);
    if (age > plan.lifetimeFrames) {
      terminal.state = frames < terminal.mismatchUntil ? "mismatch" : "open";
      return;
    }
    terminal.state = "closed";
    this.ageFrames += age;
    this.status.ageSeconds = (this.ageFrames / ++this.uses) * this.frame.frameSeconds;
  }

  private tellState({ lifetimeFrames }: ReportPlan): void {
    const { frames, options, status, terminals } = this;
    let state: FeedbackStatus["state"] = "open";
    for (const terminal of terminals)
      if (state !== "mismatch" && terminal.state !== "open") state = terminal.state;
    status.state = state;
    const isOverdue = frames > lifetimeFrames;
    if (state !== this.toldState && (state !== "open" || isOverdue)) {
      this.toldState = state;
      if (state === "closed") options.onNote?.("info", "reports arrive: the loop is closed");
      if (state === "open") options.onNote?.("warn", "no fresh reports arrive: sending in open loop");
    }
    // Fades of the way back come and go, so each terminal is named only once.
    for (let user = 0; state === "closed" && user < terminals.length; user++) {
      const terminal = terminals[user];
      const silentFrames = frames - Math.max(0, terminal.measured);
      if (terminal.hasToldOfLoss || silentFrames <= 2 * lifetimeFrames) continue;
      terminal.hasToldOfLoss = true;
      options.onNote?.("warn", `no fresh reports from terminal ${user}: its stream is sent in open loop`);
    }
  }

  private tellOfMismatch(): void {
    if (this.hasToldOfMismatch) return;
    this.hasToldOfMismatch = true;
    this.options.onNote?.(
      "warn",
      `terminal ${this.message.terminal} has codebookVersion ${this.message.codebookVersion} ` +
        `and the base station ${this.frame.format.codebookVersion}; set the same at both ends`,
    );
  }

  private tellOfLateness(ageSeconds: number): void {
    if (this.hasToldOfLateness) return;
    this.hasToldOfLateness = true;
    this.options.onNote?.(
      "warn",
      `a report arrived ${ageSeconds.toFixed(2)} s old and was not used; if the channel stays still ` +
        `for that long, raise reportLifetime from ${this.frame.reportLifetime}`,
    );
  }
}
