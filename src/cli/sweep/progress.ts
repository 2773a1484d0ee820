import type { Logger } from "pino";
import type { Progress } from "../../sweep/run.js";
import type { Terminal } from "../terminal.js";

const STATUS_INTERVAL_MS = 200;
const LOG_INTERVAL_MS = 10_000;
/** The first batches are too slow to estimate from. */
const SETTLING_MS = 1000;
const QUIET_LEVELS = ["warn", "error", "fatal", "silent"];

function durationText(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** A status line on a terminal, and a log line now and then elsewhere. */
export class ProgressDisplay {
  private readonly terminal: Terminal;
  private readonly log: Logger;
  private dueMs: number | undefined;

  constructor(terminal: Terminal, log: Logger) {
    this.terminal = terminal;
    this.log = log;
  }

  showPoints({ pointsDone, points, secondsLeft }: Progress): void {
    const text = `${pointsDone} of ${points} points done, up to ${durationText(secondsLeft)} left`;
    this.show(text, { pointsDone, points, secondsLeft: Math.ceil(secondsLeft) });
  }

  show(text: string, fields: object): void {
    const { terminal, log } = this;
    this.dueMs ??= performance.now() + SETTLING_MS;
    if (performance.now() < this.dueMs || QUIET_LEVELS.includes(log.level)) return;
    this.dueMs = performance.now() + (terminal.isInteractive ? STATUS_INTERVAL_MS : LOG_INTERVAL_MS);
    if (terminal.isInteractive) terminal.showStatus(text);
    else log.info(fields, text);
  }

  clear(): void {
    this.terminal.showStatus("");
  }
}
