// Node cannot exit while a thread waits inside a system call, so no thread may be left in one.
import { closeSync, constants, openSync, readSync, writeSync } from "node:fs";
import { STANDARD_STREAM, statOf } from "../../../hardware/files.js";
import type { RunPlan } from "../plan.js";

const DRAIN_BYTES = 65_536;
const NUDGE_MS = 20;

/** Node's own streams make a standard pipe non-blocking, and restore it on exit. They read nothing unasked. */
export function unblockStandardStreams({ head, tail, feedback }: RunPlan): void {
  const sources = head.kind === "samples" ? [head.name] : head.inputs;
  const targets = tail.kind === "samples" ? [tail.name] : tail.outputs;
  const isFeedbackStandard = feedback?.kind === "samples" && feedback.name === STANDARD_STREAM;
  if (isFeedbackStandard) void (head.kind === "transmit" ? process.stdin : process.stdout);
  if (sources.includes(STANDARD_STREAM)) void process.stdin;
  if (targets.includes(STANDARD_STREAM)) void process.stdout;
}

/** Lets a terminated thread's call on a named pipe return, by being the other end until `isGone`. */
export function releaseNamedPipe(path: string, role: "reader" | "writer", isGone: () => boolean): void {
  if (path === STANDARD_STREAM || !statOf(path)?.isFIFO()) return;
  const descriptor = openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
  const bytes = new Uint8Array(DRAIN_BYTES);
  const timer = setInterval(() => {
    if (isGone()) {
      clearInterval(timer);
      closeSync(descriptor);
      return;
    }
    try {
      if (role === "reader") writeSync(descriptor, bytes, 0, 1);
      else readSync(descriptor, bytes);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
    }
  }, NUDGE_MS);
}
