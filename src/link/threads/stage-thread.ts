import { Worker } from "node:worker_threads";
import type { Note, StageReport } from "../report.js";
import { type Command, errorOf, type Message } from "./messages.js";

/** Streaming allocates next to nothing, so a small nursery saves memory and keeps its collections short. */
const YOUNG_GENERATION_MB = 4;

export type ReportListener = (report: StageReport, notes: readonly Note[]) => void;

/** The main thread's handle on one worker. A thread outlives a rebuild, and its code stays optimised. */
export class StageThread {
  onReport: ReportListener = () => {};
  private readonly worker: Worker;
  private readonly waiting = new Map<number, (error?: Error) => void>();
  private nextId = 0;
  private death: Error | undefined;

  constructor(name: string) {
    this.worker = new Worker(new URL("./worker.js", import.meta.url), {
      name,
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    this.worker.on("message", (message: Message) => {
      if (message.kind === "report") this.onReport(message.report, message.notes);
      else this.settle(message.id, message.failure && errorOf(message.failure));
    });
    const die = (cause: string): void => {
      this.death ??= new Error(`the ${name}'s thread has died: ${cause}`);
      for (const id of this.waiting.keys()) this.settle(id, this.death);
    };
    this.worker.on("error", (error) => die(error.message));
    this.worker.on("exit", (code) => die(`exit code ${code}`));
  }

  get isGone(): boolean {
    return this.death !== undefined;
  }

  order(command: Command): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.death) throw this.death;
      const id = this.nextId++;
      this.waiting.set(id, (error) => (error ? reject(error) : resolve()));
      this.worker.postMessage({ ...command, id });
    });
  }

  /** Ends the thread wherever it is. Open orders count as done. */
  terminate(): void {
    for (const id of this.waiting.keys()) this.settle(id);
    void this.worker.terminate();
  }

  private settle(id: number, error?: Error): void {
    this.waiting.get(id)?.(error);
    this.waiting.delete(id);
  }
}
