import { type ChildProcess, spawn } from "node:child_process";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { oneLine } from "../../src/common/text.js";
import type { Report, Request, Requests } from "./messages.js";

const ENTRY = fileURLToPath(new URL("./driver/main.js", import.meta.url));
const TICK_MS = 100;
/** Opening a radio may load its firmware. */
const OPENING_TICKS = 600;
/** The process watches its own driver; this is for when all of it is frozen. */
const RUNNING_TICKS = 25;

export interface DriverHooks {
  onReport?(report: Report): void;
  /** A warning or an error that the driver has logged. */
  onLog?(line: string): void;
  /** At most once. */
  onFailure?(failure: string): void;
}

/** SoapySDR in a process of its own, since a driver can crash or hang. It stops when this one ends. */
export class DriverProcess {
  private readonly child: ChildProcess;
  private readonly hooks: DriverHooks;
  private readonly exited: Promise<void>;
  private readonly waiting = new Map<number, (value: unknown, failure?: string) => void>();
  private nextId = 0;
  private quietTicks = 0;
  private isStreaming = false;
  private isStopping = false;
  private failure: string | undefined;

  /** `descriptors` become its pipes for receiving and transmitting. */
  constructor(hooks: DriverHooks = {}, descriptors: readonly number[] = []) {
    this.hooks = hooks;
    // Detached, it is spared a terminal's Ctrl-C, and can still send the last frame.
    this.child = spawn(process.execPath, [ENTRY], {
      stdio: ["ignore", "ignore", "pipe", ...descriptors, "ipc"],
      detached: true,
    });
    createInterface(this.child.stderr as Readable).on("line", (line) => {
      const logged = /\[(?:WARNING|ERROR|CRITICAL|FATAL)\] (.*)/.exec(stripVTControlCharacters(line));
      if (logged) hooks.onLog?.(oneLine(logged[1], 300));
    });
    this.child.on("message", (report: Report) => this.hear(report));
    const timer = setInterval(() => this.tick(), TICK_MS);
    this.exited = new Promise((resolve) => {
      const end = (failure?: string): void => {
        clearInterval(timer);
        if (failure !== undefined) this.fail(failure);
        this.refuseWaiting("the radio has been closed");
        resolve();
      };
      this.child.on("error", (error) => end(`its driver cannot be started: ${error.message}`));
      this.child.on("close", (code, signal) => {
        if (code !== 0) end(`its driver has crashed (${signal ?? `exit code ${code}`})`);
        else end(this.isStopping ? undefined : "its driver was stopped from outside");
      });
    });
  }

  ask<Kind extends keyof Requests>(
    kind: Kind,
    argument: Parameters<Requests[Kind]>[0],
  ): Promise<ReturnType<Requests[Kind]>> {
    return new Promise((resolve, reject) => {
      if (this.isStopping) throw new Error(this.failure ?? "the radio has been closed");
      const id = this.nextId++;
      this.waiting.set(id, (value, failure) => {
        this.isStreaming ||= kind === "configure";
        if (failure === undefined) resolve(value as ReturnType<Requests[Kind]>);
        else reject(new Error(failure));
      });
      this.send({ id, kind, argument });
    });
  }

  /** Stops the streams where they are. Resolves when the process has gone. */
  stop(): Promise<void> {
    if (!this.isStopping) this.send({ kind: "stop" });
    this.isStopping = true;
    return this.exited;
  }

  fail(failure: string): void {
    if (this.failure !== undefined) return;
    this.failure = failure;
    this.hooks.onFailure?.(failure);
    this.refuseWaiting(failure);
    void this.stop();
  }

  private send(request: Request): void {
    // A process that has gone is reported by its "close" event.
    if (this.child.connected) this.child.send(request, () => {});
  }

  private hear(report: Report): void {
    this.quietTicks = 0;
    if (report.kind === "failed") this.fail(report.failure);
    else if (report.kind !== "answer") this.hooks.onReport?.(report);
    else {
      this.waiting.get(report.id)?.(report.value, report.failure);
      this.waiting.delete(report.id);
    }
  }

  private refuseWaiting(failure: string): void {
    for (const settle of this.waiting.values()) settle(undefined, failure);
    this.waiting.clear();
  }

  private tick(): void {
    if (++this.quietTicks < (this.isStreaming || this.isStopping ? RUNNING_TICKS : OPENING_TICKS)) return;
    this.fail("its driver does not answer; unplug the radio and plug it in again");
    this.child.kill("SIGKILL");
  }
}
