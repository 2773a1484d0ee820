import { closeSync } from "node:fs";
import { DIRECTIONS, type Direction, type RadioLimits } from "./limits.js";
import type { RadioEvent, Report } from "./messages.js";
import type { RadioName } from "./name.js";
import { DriverProcess } from "./process.js";
import { quirksOf } from "./quirks.js";
import { retuned, type StreamSettings, type Tuning } from "./settings.js";
import { socketPair } from "./socket.js";
import { type RadioPort, RadioStatus } from "./status.js";

/** The log has an event's 1st, 10th, 100th… occurrence. */
const EVENT_WARNINGS: Partial<Record<RadioEvent, string>> = {
  overflows: "overflow: samples were lost, since this machine did not take them in time",
  underflows: "underflow: the signal has a gap, since this machine did not make it in time",
  burstsDropped: "a turn was skipped, since the feedback was not ready in time",
};

const owners = new WeakMap<SharedArrayBuffer, Radio>();

/** The main thread's handle on one radio: `open`, `configure`, stream through its ports, and always `close`. */
export class Radio {
  readonly name: string;
  readonly status = new RadioStatus();
  /** As they are now. */
  readonly streams: Partial<Record<Direction, StreamSettings>> = {};
  onWarning: (message: string) => void = () => {};
  private readonly parsed: RadioName;
  private readonly driver: DriverProcess;
  private readonly descriptors: number[];
  private found: RadioLimits | undefined;
  private lastLog: string | undefined;
  private tuned: Promise<unknown> = Promise.resolve();

  constructor(name: RadioName) {
    this.parsed = name;
    this.name = `soapy:${name.args}`;
    const pairs = DIRECTIONS.map(() => socketPair());
    this.descriptors = pairs.map(([ours]) => ours);
    this.driver = new DriverProcess(
      {
        onReport: (report) => this.hear(report),
        onLog: (line) => this.hearLog(line),
        onFailure: (failure) => this.status.markStopped(`${this.name}: ${failure}`),
      },
      pairs.map(([, theirs]) => theirs),
    );
    for (const [, theirs] of pairs) closeSync(theirs);
    owners.set(this.status.buffer, this);
  }

  /** The radio behind a port. Only the thread that opened it has one. */
  static of({ status }: RadioPort): Radio {
    return owners.get(status) as Radio;
  }

  get limits(): RadioLimits {
    if (this.found === undefined) throw new Error(`${this.name} is not open`);
    return this.found;
  }

  async open(): Promise<RadioLimits> {
    this.found = await this.named(this.driver.ask("open", this.parsed));
    return this.found;
  }

  /** Makes the streams ready. Transmission begins with the first samples, and reception with `listen`. */
  async configure(streams: readonly StreamSettings[]): Promise<RadioPort[]> {
    const blockSizes = await this.named(this.driver.ask("configure", streams));
    for (const settings of streams) this.streams[settings.direction] = settings;
    return streams.map((settings, index) => ({
      settings,
      descriptor: this.descriptors[DIRECTIONS.indexOf(settings.direction)],
      blockSamples: blockSizes[index],
      status: this.status.buffer,
    }));
  }

  /** Resolves once it receives. A failure is left for whoever reads the samples. */
  async listen(): Promise<void> {
    await this.driver.ask("listen", null).catch(() => {});
  }

  /** Its samples end after this much more signal. */
  endReception(seconds: number): void {
    this.driver.ask("endReception", seconds).catch(() => {});
  }

  /** Changes the receiver's gain or frequency as it runs. A refused value changes nothing. */
  tuneReceiver(tuning: Tuning): Promise<StreamSettings> {
    const tune = async (): Promise<StreamSettings> => {
      const { receive } = this.streams;
      if (receive === undefined) throw new Error(`${this.name} does not receive`);
      const settings = retuned(this.limits, receive, tuning);
      await this.named(this.driver.ask("tune", settings));
      this.streams.receive = settings;
      return settings;
    };
    const outcome = this.tuned.then(tune, tune);
    this.tuned = outcome;
    return outcome;
  }

  /** Stops both streams at once; what has not been sent is dropped. */
  stop(): void {
    this.status.markStopped();
    void this.driver.stop();
  }

  /** Throws if the radio failed, in stopping or before. */
  async close(): Promise<void> {
    this.stop();
    await this.driver.stop();
    for (const descriptor of this.descriptors.splice(0)) closeSync(descriptor);
    this.status.throwIfFailed();
  }

  private async named<Value>(answer: Promise<Value>): Promise<Value> {
    try {
      return await answer;
    } catch (error) {
      throw new Error(`${this.name}: ${(error as Error).message}`);
    }
  }

  private hear(report: Report): void {
    if (report.kind === "drained") this.status.markDrained();
    if (report.kind !== "event") return;
    this.status.count(report.event);
    const count = this.status.countOf(report.event);
    const warning = EVENT_WARNINGS[report.event];
    if (warning !== undefined && Number.isInteger(Math.log10(count)))
      this.onWarning(`${this.name}: ${warning}${count > 1 ? ` (${count} times)` : ""}`);
  }

  private hearLog(line: string): void {
    if (quirksOf(this.parsed.driver).fatalLog?.test(line)) this.driver.fail(`it refused a setting: ${line}`);
    else if (line !== this.lastLog) this.onWarning(`${this.name}: its driver says: ${line}`);
    this.lastLog = line;
  }
}
