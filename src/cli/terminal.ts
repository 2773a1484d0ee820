import type { Logger } from "pino";

const CLEAR_LINE = "\r\x1b[K";
/** Log lines are dropped beyond this, so that a reader that stalls cannot make memory grow. */
const MAX_UNREAD_BYTES = 2 ** 20;

function humanLine(record: string): string {
  const { level, time, msg, ...fields } = JSON.parse(record);
  const details = Object.entries(fields).map(([key, value]) => `${key}=${value}`);
  const clock = new Date(time).toTimeString().slice(0, 8);
  return `${clock} ${level.padEnd(5)} ${msg}${details.length > 0 ? ` (${details.join(", ")})` : ""}\n`;
}

/** Standard error: on a terminal, readable log lines above one status line; otherwise JSON lines. */
export class Terminal {
  readonly isInteractive = process.stderr.isTTY === true;
  private readonly canRedraw = this.isInteractive && process.env.TERM !== "dumb";
  private status = "";

  async createLogger(level: string): Promise<Logger> {
    const { pino } = await import("pino");
    const formatters = { level: (label: string): object => ({ level: label }) };
    return pino({ level, base: undefined, formatters }, { write: (record) => this.writeLog(record) });
  }

  /** An empty text removes the line. */
  showStatus(text: string): void {
    if (!this.canRedraw || (text === "" && this.status === "")) return;
    this.status = text.slice(0, (process.stderr.columns || 80) - 1);
    process.stderr.write(CLEAR_LINE + this.status);
  }

  private writeLog(record: string): void {
    if (process.stderr.writableLength > MAX_UNREAD_BYTES) return;
    const line = this.isInteractive ? humanLine(record) : record;
    process.stderr.write(this.status === "" ? line : CLEAR_LINE + line + this.status);
  }
}
