import type { EmulatorSettings } from "../channel/settings.js";
import { InputError } from "../common/errors.js";
import { checkSampleRate } from "../frame/profiles.js";
import { Traffic } from "./datagrams/traffic.js";
import type { Bridge } from "./datagrams/udp.js";
import { describeRun, snapshotOf } from "./describe.js";
import type { Air, RunPlan } from "./plan.js";
import { startRecorder } from "./record/recorder.js";
import type { Note, Traces } from "./report.js";
import type { RunDescription, Snapshot, SnapshotFeed } from "./snapshot.js";
import { Crew } from "./threads/crew.js";
import { unblockStandardStreams } from "./threads/pipes.js";
import { StageThread } from "./threads/stage-thread.js";
import { addTotals, type Totals } from "./totals.js";
import type { StageName } from "./wiring.js";

const REPORT_INTERVAL_MS = 50;

interface Rebuild {
  readonly air: Air;
  readonly settle: (outcome: Promise<void>) => void;
}

/** A plan carried out in worker threads: `prepare`, then `start`, and always `close`. */
export class Run implements SnapshotFeed {
  private readonly onNote: (note: Note) => void;
  private readonly threads = new Map<StageName, StageThread>();
  private readonly listeners = new Set<(snapshot: Snapshot) => void>();
  private readonly bridges: Bridge[] = [];
  private readonly traffic: Traffic;
  private currentPlan: RunPlan;
  private crew: Crew;
  private beforeRebuild: Totals | undefined;
  /** Stands in while a new crew has not reported yet. */
  private betweenCrews: Totals | undefined;
  private atLastSnapshot: Totals | undefined;
  private pendingRebuild: Rebuild | undefined;
  private isOver = false;

  constructor(plan: RunPlan, onNote: (note: Note) => void = () => {}) {
    unblockStandardStreams(plan);
    this.onNote = onNote;
    const { head, tail } = plan;
    this.traffic = new Traffic(
      head.kind === "transmit" ? head.inputs : [],
      tail.kind === "receive" ? tail.outputs : [],
    );
    this.currentPlan = { ...plan, lanes: this.traffic.lanes };
    this.crew = this.createCrew();
  }

  /** With all changes that were made while it ran. */
  get plan(): RunPlan {
    return this.currentPlan;
  }

  get description(): RunDescription {
    return describeRun(this.plan);
  }

  /** Up to a report interval old while it runs. */
  totals(): Totals {
    return this.betweenCrews ?? addTotals(this.beforeRebuild, this.crew.totals());
  }

  subscribe(listener: (snapshot: Snapshot) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** Builds the stages. A plan that they refuse fails here, before any file is touched. */
  async prepare(): Promise<void> {
    await this.crew.prepare();
    await this.traffic.open();
    const { feedback, head } = this.plan;
    if (feedback?.kind !== "datagrams") return;
    const { listenInto, sendFrom } = await import("./datagrams/udp.js");
    this.bridges.push(
      await (head.kind === "transmit" ? listenInto : sendFrom)(feedback.queue, feedback.address),
    );
  }

  /** Starts the clock, and resolves when the last sample has passed the last stage. */
  async start(): Promise<Totals> {
    const { record } = this.plan;
    const recorder = record && (await startRecorder(record, this.onNote));
    // The recording is completed after a failure too.
    const ran = this.runCrews();
    await ran.catch(() => {});
    const recording = await recorder?.finish();
    await ran;
    await this.traffic.close();
    return { ...this.totals(), recording, traffic: this.traffic.totals() };
  }

  /** Sends a last frame or stops reading, and lets the chain drain. */
  stop(): void {
    this.isOver = true;
    this.crew.stop();
  }

  /** Changes the channel without a break in the signal. Settings that are refused change nothing. */
  async retune(settings: EmulatorSettings): Promise<void> {
    const { channel } = this.plan;
    if (channel === undefined) throw new InputError("this run has no emulator to retune");
    if (this.betweenCrews !== undefined) throw new InputError("the link is being rebuilt; try again");
    await this.crew.retune(settings);
    this.currentPlan = { ...this.plan, channel: { ...channel, settings } };
  }

  /** Drains the chain, and goes on with another setup in the same threads. Counters carry on. */
  async rebuild(air: Air): Promise<void> {
    const { head, tail } = this.plan;
    const hasFiles = head.kind === "samples" || tail.kind === "samples" || head.inputs[0] || tail.outputs[0];
    if (hasFiles || this.plan.record)
      throw new InputError("a run that reads or writes files or sockets cannot change its setup");
    if (this.plan.radios) throw new InputError("a link over radios cannot change its setup while it runs");
    if (this.isOver) throw new InputError("the run has ended");
    if (this.pendingRebuild || this.betweenCrews)
      throw new InputError("the link is being rebuilt; try again");
    checkSampleRate(air.layout, air.sampleRateHz);
    this.crew.stop();
    await new Promise<void>((settle) => {
      this.pendingRebuild = { air, settle };
    });
  }

  async close(): Promise<void> {
    for (const thread of this.threads.values()) thread.terminate();
    await this.traffic.close();
    await Promise.all(this.bridges.splice(0).map((bridge) => bridge.close()));
  }

  private async runCrews(): Promise<void> {
    const timer = setInterval(() => this.crew.requestReports(this.listeners.size > 0), REPORT_INTERVAL_MS);
    try {
      do await this.crew.run();
      while (await this.changeCrew());
    } finally {
      clearInterval(timer);
      this.isOver = true;
      this.pendingRebuild?.settle(Promise.reject(new InputError("the run has ended")));
    }
  }

  /** Returns whether there is more to run. A setup that a stage refuses leaves the old one running. */
  private async changeCrew(): Promise<boolean> {
    const rebuild = this.pendingRebuild;
    const rest = this.restOfPlan();
    if (rebuild === undefined || rest === undefined || this.isOver) return false;
    this.pendingRebuild = undefined;
    this.betweenCrews = this.totals();
    const adopt = (plan: RunPlan): Promise<void> => {
      this.currentPlan = plan;
      this.crew = this.createCrew();
      return this.crew.prepare();
    };
    const outcome = adopt({ ...rest, ...rebuild.air });
    await outcome.catch(() => adopt(rest));
    this.beforeRebuild = this.betweenCrews;
    this.betweenCrews = undefined;
    rebuild.settle(outcome);
    return true;
  }

  private restOfPlan(): RunPlan | undefined {
    const { plan } = this;
    const done = this.crew.totals();
    const frames = plan.frames && plan.frames - (done.sent?.framesSent ?? 0);
    const seconds = plan.seconds && plan.seconds - done.seconds;
    return Math.min(frames ?? 1, seconds ?? 1) > 0 ? { ...plan, frames, seconds } : undefined;
  }

  private createCrew(): Crew {
    return new Crew(this.plan, {
      onNote: this.onNote,
      onTraces: (traces) => this.publish(traces),
      threadFor: (name): StageThread => {
        const thread = this.threads.get(name) ?? new StageThread(name);
        this.threads.set(name, thread);
        return thread;
      },
    });
  }

  private publish(traces: Traces): void {
    const now = this.totals();
    const snapshot = snapshotOf(this.plan.layout, this.atLastSnapshot, now, traces, (stage) =>
      this.crew.ringFill(stage),
    );
    this.atLastSnapshot = now;
    for (const listener of this.listeners) listener(snapshot);
  }
}
