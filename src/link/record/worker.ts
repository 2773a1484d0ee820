// The recorder's thread. Only it ever waits for the disk.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { PolledFile } from "../payload/polled-file.js";
import { HAS_ENDED, type RecordPlan } from "./buffer.js";
import { type RecordingTotals, RecordWriter } from "./writer.js";

const IDLE_MS = 10;

export type RecorderMessage =
  | { readonly kind: "opened" }
  | { readonly kind: "warning"; readonly message: string }
  | { readonly kind: "closed"; readonly totals: RecordingTotals };

function post(message: RecorderMessage): void {
  (parentPort as MessagePort).postMessage(message);
}

const plan: RecordPlan = workerData;
// Old samples go before the new metadata comes, so that it never describes them.
const file = new PolledFile(plan.dataPath, "write");
const writer = new RecordWriter(plan, file, (message) => post({ kind: "warning", message }));
const sleeper = new Int32Array(new SharedArrayBuffer(4));
post({ kind: "opened" });
for (let hasEnded = false; !hasEnded; Atomics.wait(sleeper, 0, 0, IDLE_MS)) {
  hasEnded = plan.state[HAS_ENDED] === 1;
  while (writer.step());
}
post({ kind: "closed", totals: writer.close() });
