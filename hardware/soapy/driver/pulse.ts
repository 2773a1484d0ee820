const TICKS_A_SECOND = 10;
export const TICK_MS = 1000 / TICKS_A_SECOND;

/** What a stream's thread may be doing, how long that may take, and what it means if it takes longer. */
const ACTIVITIES = {
  starting: [15, "its driver hangs in starting the stream"],
  waiting: [15, "its driver's thread has stopped"],
  receiving: [1.8, "it has gone silent: no samples came for 1.8 s"],
  transmitting: [1.8, "it has gone silent: it took no samples for 1.8 s"],
  stopping: [1.5, "its driver hangs in stopping the stream"],
} as const;
type Activity = keyof typeof ACTIVITIES;
const NAMES = Object.keys(ACTIVITIES) as Activity[];

const BEATS = 0;
const ACTIVITY = 1;
const STOP = 2;

/** A stream's watchdog. A dead radio gives timeouts for ever, and a hung call cannot be interrupted. */
export class Pulse {
  readonly buffer: SharedArrayBuffer;
  private readonly words: Int32Array;
  private seenBeats = 0;
  private stillTicks = 0;

  constructor(buffer = new SharedArrayBuffer(12)) {
    this.buffer = buffer;
    this.words = new Int32Array(buffer);
  }

  get mustStop(): boolean {
    return Atomics.load(this.words, STOP) === 1;
  }

  stop(): void {
    Atomics.store(this.words, STOP, 1);
    Atomics.notify(this.words, STOP);
  }

  sleep(timeoutMs: number): void {
    Atomics.wait(this.words, STOP, 0, timeoutMs);
  }

  /** For the stream's thread: it has made progress, and this comes next. */
  beat(activity: Activity): void {
    Atomics.store(this.words, ACTIVITY, NAMES.indexOf(activity));
    Atomics.add(this.words, BEATS, 1);
  }

  /** For the watcher, once a tick; counting ticks forgives a machine that was suspended. Returns the fault. */
  check(): string | undefined {
    const beats = Atomics.load(this.words, BEATS);
    this.stillTicks = beats === this.seenBeats ? this.stillTicks + 1 : 0;
    this.seenBeats = beats;
    const [seconds, fault] = ACTIVITIES[NAMES[Atomics.load(this.words, ACTIVITY)]];
    return this.stillTicks >= seconds * TICKS_A_SECOND ? fault : undefined;
  }
}
