import { Worker } from "node:worker_threads";
import type { Note } from "../report.js";
import { HAS_ENDED, type RecordPlan } from "./buffer.js";
import type { RecorderMessage } from "./worker.js";
import type { RecordingTotals } from "./writer.js";

const YOUNG_GENERATION_MB = 4;

export interface Recorder {
  /** Call it once the receiver has ended. Resolves when the buffer is on the disk and the files are closed. */
  finish(): Promise<RecordingTotals>;
}

/** Creates the files, and starts the thread that fills them. */
export function startRecorder(plan: RecordPlan, onNote: (note: Note) => void): Promise<Recorder> {
  const worker = new Worker(new URL("./worker.js", import.meta.url), {
    name: "recorder",
    workerData: plan,
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
  });
  const closed = new Promise<RecordingTotals>((resolve, reject) => {
    worker.on("error", reject);
    worker.on("message", (message: RecorderMessage) => {
      if (message.kind === "warning") onNote({ level: "warn", message: message.message });
      if (message.kind === "closed") resolve(message.totals);
    });
  });
  const finish = (): Promise<RecordingTotals> => {
    plan.state[HAS_ENDED] = 1;
    return closed;
  };
  return new Promise((resolve, reject) => {
    worker.once("message", () => resolve({ finish }));
    closed.catch(reject);
  });
}
