import { availableParallelism } from "node:os";
import type { EmulatorSettings } from "../../channel/settings.js";
import type { RunPlan } from "../plan.js";
import { RadioWatch } from "../radios.js";
import type { Note, StageReport, Traces } from "../report.js";
import { RING_SLOTS, Ring } from "../ring.js";
import type { Totals } from "../totals.js";
import { previousStage, type StageName, type Wiring, wire } from "../wiring.js";
import { Board, nowMs } from "./board.js";
import { releaseNamedPipe } from "./pipes.js";
import type { StageThread } from "./stage-thread.js";

/** How long a stopping run waits for a pipe that does not move. */
const PIPE_GRACE_MS = 500;

export interface CrewOptions {
  readonly threadFor: (name: StageName) => StageThread;
  readonly onNote: (note: Note) => void;
  readonly onTraces: (traces: Traces) => void;
}

/** The threads, rings and board that carry out one plan from its first sample to its last. */
export class Crew {
  readonly plan: RunPlan;
  private readonly wiring: Wiring;
  private readonly board = new Board();
  private readonly rings: readonly (Ring | undefined)[];
  private readonly threads: readonly StageThread[];
  private readonly reports: StageReport[];
  private readonly radios: RadioWatch;
  private readonly tailIndex: number;
  private readonly running = new Set<number>();
  private startMs: number | undefined;
  private endMs: number | undefined;
  private graceTimer: NodeJS.Timeout | undefined;
  private wasAskedToStop = false;

  constructor(plan: RunPlan, { threadFor, onNote, onTraces }: CrewOptions) {
    const emulates = plan.channel !== undefined;
    const receives = plan.tail.kind === "receive";
    this.plan = plan;
    this.wiring = wire({
      ...plan,
      transmits: plan.head.kind === "transmit",
      emulates,
      receives,
      hasFeedbackStream: plan.feedback?.kind === "samples",
      hasRadios: plan.radios !== undefined,
    });
    this.radios = new RadioWatch(plan, onNote);
    this.tailIndex = this.wiring.stages.indexOf(receives ? "receiver" : "sink");
    this.rings = this.wiring.rings.map((memory) => memory && new Ring(memory));
    this.threads = this.wiring.stages.map(threadFor);
    this.reports = this.threads.map(() => ({ samples: 0 }));
    for (const [index, thread] of this.threads.entries())
      thread.onReport = ({ traces, ...report }, notes): void => {
        this.reports[index] = report;
        for (const note of notes) onNote(note);
        if (traces !== undefined && index === (receives ? this.tailIndex : 0)) onTraces(traces);
      };
  }

  /** Builds every stage, and touches no file. */
  async prepare(): Promise<void> {
    const { plan, wiring, board } = this;
    const answers = this.threads.map((thread, index) =>
      thread.order({ kind: "prepare", assignment: { plan, wiring, index, board: board.buffer } }),
    );
    // A thread may get its next assignment only when it has answered this one.
    await Promise.allSettled(answers);
    await Promise.all(answers);
  }

  /** After a failure the other stages still drain and complete their files; then it is thrown. */
  async run(): Promise<void> {
    await this.radios.begin();
    this.startMs = nowMs();
    if (this.wasAskedToStop) this.windDown();
    const failures = await Promise.all(this.threads.map((_, index) => this.runStage(index)));
    this.endMs = nowMs();
    clearTimeout(this.graceTimer);
    this.radios.end();
    const failure = failures.find((error) => error !== undefined);
    if (failure !== undefined) throw failure;
  }

  stop(): void {
    this.wasAskedToStop = true;
    if (this.running.size > 0) this.windDown();
  }

  async retune(settings: EmulatorSettings): Promise<void> {
    const answers = this.threads.map((thread) => thread.order({ kind: "retune", settings }));
    this.board.request();
    await Promise.all(answers);
  }

  requestReports(withTraces: boolean): void {
    this.board.wantsTraces = withTraces;
    this.board.request();
  }

  /** How full the ring that feeds a stage is, 0 to 1. */
  ringFill(index: number): number {
    return (this.rings[previousStage(this.wiring, index)]?.blocks ?? 0) / RING_SLOTS;
  }

  totals(): Totals {
    const { board, plan, reports } = this;
    const [head] = reports;
    const tail = reports[this.tailIndex];
    const samples = tail.received?.counters.samples ?? tail.samples;
    const elapsedSeconds = this.startMs === undefined ? 0 : ((this.endMs ?? nowMs()) - this.startMs) / 1000;
    const stages = this.wiring.stages.map((name, index) => ({
      name,
      busySeconds: Math.min(elapsedSeconds, board.busyMsOf(index) / 1000),
      overruns: board.overrunsOf(index) + this.radios.overrunsOf(name),
    }));
    // Where the run also waited, this is the least time in which the machine could do the same work.
    const working = stages.filter((_, index) => !this.pipeOf(index)).map((stage) => stage.busySeconds);
    const leastSeconds = Math.max(...working, working.reduce((a, b) => a + b, 0) / availableParallelism());
    const hasWaited = plan.paced || working.length < stages.length;
    return {
      ...tail,
      sent: head.sent,
      sendersFeedback: head.sendersFeedback,
      signalPower: reports[1].signalPower,
      clippedValues: tail.clippedValues ?? reports[1].clippedValues,
      samples,
      seconds: samples / plan.sampleRateHz,
      elapsedSeconds,
      processingSeconds: hasWaited ? leastSeconds : elapsedSeconds,
      overruns: stages.reduce((sum, stage) => sum + stage.overruns, 0),
      stages,
    };
  }

  private async runStage(index: number): Promise<Error | undefined> {
    let failure: Error | undefined;
    this.running.add(index);
    try {
      await this.threads[index].order({ kind: "run" });
    } catch (error) {
      // Ctrl-C reaches a whole pipeline, and the next program may leave first.
      // A transmitter that has ended no longer reads feedback.
      const mayBeLeft = this.wasAskedToStop || this.wiring.stages[index] === "feedback sink";
      const isExpected = mayBeLeft && (error as NodeJS.ErrnoException).code === "EPIPE";
      if (!isExpected) failure = error as Error;
    }
    this.running.delete(index);
    this.board.endWork(index);
    this.rings[previousStage(this.wiring, index)]?.abandon();
    this.rings[index]?.close();
    this.board.wakeAll();
    this.radios.stageEnded(this.wiring.stages[index]);
    if (failure !== undefined || index === this.tailIndex) this.windDown();
    return failure;
  }

  private windDown(): void {
    this.board.stop();
    this.radios.windDown();
    this.graceTimer ??= setTimeout(() => {
      this.board.giveUp();
      for (const index of this.running) {
        const pipe = this.pipeOf(index);
        if (pipe === undefined) continue;
        const thread = this.threads[index];
        thread.terminate();
        releaseNamedPipe(
          pipe,
          this.wiring.stages[index].endsWith("source") ? "reader" : "writer",
          () => thread.isGone,
        );
      }
    }, PIPE_GRACE_MS);
  }

  /** The pipe of samples that a stage reads or writes. */
  private pipeOf(index: number): string | undefined {
    const { head, tail, feedback } = this.plan;
    const end = index === 0 ? head : index === this.tailIndex ? tail : feedback;
    return end?.kind === "samples" && end.isPipe ? end.name : undefined;
  }
}
