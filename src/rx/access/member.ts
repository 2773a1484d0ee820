import { dbFromPower, powerFromDb } from "../../common/units.js";
import type { AccessPlan } from "../../frame/access.js";
import { ADMITTED, type Command, HEARD, UNHEARD } from "../../frame/access-messages.js";
import { DriftTracker, SOUNDING_VARIANCE } from "../../frame/access-tracker.js";
import type { TerminalStatus } from "../../frame/feedback.js";
import { blankHeader, type Header, setupTagOf } from "../../frame/header.js";
import type { ReceiverOptions } from "../receiver.js";
import { RunFollower } from "../run-follower.js";
import type { Sounder, Sounding } from "./sounder.js";

/** Unheard for this long, a terminal is lost. A lone one may be taking turns with its base station. */
const LOST_SECONDS = { shared: 0.5, lone: 2 };
/** Longer than a command takes to come back, even with messages a second late. */
const DISOBEDIENT_SECONDS = 1.5;
const GAIN_TOLERANCE_DB = 4;
/** Levels are averaged over this long, so that power control follows the path and not its fades. */
const LEVEL_SECONDS = 1;
/** Without a packet for this many frames a terminal may have slipped by whole windows, which only a call shows. */
const FRUITLESS_FRAMES = 5;
const RESIDUAL_FRAMES = 16;
const RESIDUAL_MODEL = { rate: 1, valueWander: 0.1, rateWander: 0.02 };

/** What the base station knows of one terminal, and what it tells it. */
export class Member {
  readonly status: TerminalStatus;
  readonly command: Command;
  /** For its packets, as its last sound header had it. */
  readonly header: Header = blankHeader();
  readonly runs = new RunFollower();
  /** The mean power at which it would arrive with a gain of 0 dB, at the input's scale. */
  pathPower = 0;
  /** When its newest call was heard. */
  calledSeconds = Number.NEGATIVE_INFINITY;
  admittedSeconds = Number.NaN;
  private readonly timing = new DriftTracker(RESIDUAL_MODEL);
  private residualHz = 0;
  private snrSum = 0;
  private soundings = 0;
  private levels = 0;
  private heardSeconds = Number.NaN;
  private alignedSeconds = 0;
  private packetSeconds = 0;
  private mayHaveBeenAdmitted = false;

  constructor(
    private readonly plan: AccessPlan,
    terminal: number,
    command: Command,
    private readonly options: ReceiverOptions,
  ) {
    const unknown = Number.NaN;
    this.command = command;
    this.header.setupTag = setupTagOf(plan.slots);
    this.status = {
      terminal,
      state: "absent",
      snrDb: unknown,
      cfoHz: unknown,
      clockPpm: unknown,
      timingSeconds: unknown,
      joinedSeconds: unknown,
      frames: 0,
      iterations: 0,
    };
  }

  get isActive(): boolean {
    return this.command.standing !== UNHEARD;
  }

  /** Takes a sounding whose header passed. Terminals that lead take no commands, and are admitted at once. */
  hear(sounding: Readonly<Sounding>, seconds: number, leads: boolean): void {
    const { command, header, plan } = this;
    const said = sounding.header;
    if (this.isActive && said.runId !== header.runId) this.release();
    header.runId = said.runId;
    header.isPattern = said.isPattern;
    header.isLast = said.isLast;
    if (!this.isActive) this.greet(seconds);
    this.heardSeconds = seconds;

    // A sounding's carrier is noisy, so the tolerance leaves it three standard deviations.
    const error = Math.max(
      Math.abs(sounding.timingChips) / plan.toleranceChips,
      Math.abs(sounding.cfoHz) / (plan.toleranceHz + 3 * Math.sqrt(SOUNDING_VARIANCE.cfo)),
      Math.abs(said.gainDb - command.gainDb) / GAIN_TOLERANCE_DB,
    );
    const isIntruding = !leads && said.sendsData && !this.mayHaveBeenAdmitted;
    if (isIntruding) this.enter("disobedient", "warn", "ignores its commands: it sends data without leave");
    else if (leads || (error <= 1 && this.levels > 0)) this.admit(seconds);
    else if (error <= 2) this.alignedSeconds = seconds;
    else if (
      seconds - this.alignedSeconds >
      DISOBEDIENT_SECONDS + 2 * plan.indexLeadFrames * plan.frameSeconds
    )
      this.enter("disobedient", "warn", "ignores its commands: its time, carrier or level stays wrong");
    else if (!said.sendsData) command.standing = HEARD;
  }

  /** Takes what was measured of it in a frame, with or without a header. */
  measure(sounding: Readonly<Sounding>, sounder: Readonly<Sounder>, seconds: number): void {
    const { plan, status } = this;
    const power = (sounding.snr * sounder.noisePower) / powerFromDb(plan.soundingBoostDb);
    const pathPower = power / powerFromDb(sounding.header.gainDb);
    this.levels = Math.min(this.levels + 1, Math.max(1, LEVEL_SECONDS / plan.frameSeconds));
    this.pathPower += (pathPower - this.pathPower) / this.levels;
    this.snrSum += power / sounder.bareNoisePower;
    status.snrDb = dbFromPower(this.snrSum / ++this.soundings);
    if (status.state !== "ranging") status.frames++;
    if (!sounding.hasHeader) return;
    this.timing.follow(seconds, sounding.timingChips, SOUNDING_VARIANCE.timing, 2 * plan.toleranceChips);
    this.residualHz += (sounding.cfoHz - this.residualHz) / Math.min(this.soundings, RESIDUAL_FRAMES);
  }

  /** Reports its offsets, on top of those that all terminals share. */
  report(seconds: number, commonHz: number, commonPpm: number): void {
    const { plan, status, timing } = this;
    status.timingSeconds = timing.at(seconds) / plan.chipRateHz;
    status.clockPpm = commonPpm - (1e6 * timing.rate) / plan.chipRateHz;
    status.cfoHz = commonHz + this.residualHz;
  }

  /** One of its packets has passed. */
  confirm(seconds: number): void {
    this.packetSeconds = seconds;
    this.heardSeconds = seconds;
  }

  /** Notices that its packets have stopped, or that it has gone. */
  expire(seconds: number): void {
    const { command, header, plan } = this;
    const fruitlessSeconds = seconds - Math.max(this.packetSeconds, this.admittedSeconds);
    const isFruitless = fruitlessSeconds > (FRUITLESS_FRAMES + plan.indexLeadFrames) * plan.frameSeconds;
    command.wantsCall = isFruitless && command.standing === ADMITTED && !header.isLast;
    const limit = this.plan.terminals === 1 ? LOST_SECONDS.lone : LOST_SECONDS.shared;
    if (!this.isActive || seconds - this.heardSeconds < Math.max(limit, 6 * this.plan.frameSeconds)) return;
    command.standing = UNHEARD;
    if (header.isLast) this.enter("absent", "info", "has left");
    else this.enter("lost", "warn", `has vanished: it was last heard at ${this.heardSeconds.toFixed(2)} s`);
  }

  /** It has restarted, and must range again. */
  private release(): void {
    this.command.standing = UNHEARD;
    this.mayHaveBeenAdmitted = false;
  }

  private greet(seconds: number): void {
    this.command.standing = HEARD;
    this.alignedSeconds = seconds;
    this.levels = 0;
    this.status.state = "ranging";
  }

  private admit(seconds: number): void {
    const { command, status } = this;
    this.alignedSeconds = seconds;
    this.mayHaveBeenAdmitted = true;
    if (command.standing !== ADMITTED) this.admittedSeconds = seconds;
    command.standing = ADMITTED;
    if (Number.isNaN(status.joinedSeconds)) {
      status.joinedSeconds = seconds;
      // From here on its figures are those of a terminal that is under control.
      this.snrSum = 0;
      this.soundings = 0;
      this.timing.forget();
    }
    this.enter("joined", "info", "has joined");
  }

  private enter(state: TerminalStatus["state"], level: "info" | "warn", text: string): void {
    if (this.status.state === state) return;
    this.status.state = state;
    this.options.onNote?.(level, `terminal ${this.status.terminal} ${text}`);
  }
}
