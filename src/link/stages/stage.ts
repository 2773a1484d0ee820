import type { EmulatorSettings } from "../../channel/settings.js";
import type { Iq } from "../../dsp/arena.js";
import type { Note, StageReport, Traces } from "../report.js";
import type { Ring } from "../ring.js";
import type { Trace } from "../snapshot.js";

const MAX_WAITING_NOTES = 32;

export interface Ports {
  readonly input?: Ring;
  readonly output?: Ring;
}

export function traceOf({ re, im }: Iq, count: number): Trace {
  return { re: re.slice(0, count), im: im.slice(0, count) };
}

export function tracesOfSamples(samples: Iq, count: number): Traces {
  return { samples: traceOf(samples, count) };
}

/**
 * One step of a chain: a block in, a block out. It knows nothing of threads or clocks, and what it
 * puts out depends only on what came in, never on when.
 */
export abstract class Stage<P extends Ports = Ports> {
  done = false;
  /** How many samples of the first station it has handled. */
  samples = 0;
  readonly ports: P;
  private readonly notes: Note[] = [];

  constructor(ports: P) {
    this.ports = ports;
  }

  /** Whether `step` can run without waiting for a neighbour. */
  get ready(): boolean {
    const { input, output } = this.ports;
    return (input?.canPop ?? true) && (output?.canPush ?? true);
  }

  /** Creates its output files. Until then a stage has changed nothing. */
  open(): void {}

  /** Waits a little for its radio, and returns whether `step` can run without doing so. */
  waitForRadio(): boolean {
    return true;
  }

  abstract step(): void;

  /** Asks the head of a chain to bring the signal to a clean end. */
  finish(): void {}

  /** Gives an emulator other settings from its next block on. */
  retune(_settings: EmulatorSettings): void {}

  /** Completes its files. Called once, also after a failure. */
  close(): void {}

  report(_withTraces: boolean): StageReport {
    return { samples: this.samples };
  }

  note(level: Note["level"], message: string, fields?: Note["fields"]): void {
    if (this.notes.length < MAX_WAITING_NOTES) this.notes.push({ level, message, fields });
  }

  takeNotes(): Note[] {
    return this.notes.splice(0);
  }

  protected end(): void {
    this.done = true;
    this.ports.input?.abandon();
    this.ports.output?.close();
  }
}
