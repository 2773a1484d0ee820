import type { Arena } from "../../dsp/arena.js";
import type { Acquisition, FrameReport, Receiver, ReceiverEvent } from "../../rx/receiver.js";
import type { Air } from "../plan.js";
import type { Traces } from "../report.js";
import type { WatchMemory } from "./memory.js";
import { FrameProbe } from "./probe.js";
import { Tape } from "./tape.js";

export interface WatchedAir extends Air {
  readonly watch?: WatchMemory;
}

/** All that a receive stage does for a monitor. It reads the listeners, and changes none of their results. */
export class Observer {
  readonly tape: Tape;
  readonly probes: readonly FrameProbe[];
  private readonly air: Air;
  private lastStartSample = Number.NaN;
  private timingSeconds: number | undefined;
  private mismatch: Traces["mismatch"];

  constructor(arena: Arena, memory: WatchMemory, air: Air) {
    this.air = air;
    this.tape = new Tape(memory, air);
    this.tape.clear();
    this.probes = air.layout.listeners.map(() => new FrameProbe(arena, memory, air));
  }

  onFrame(station: number, listener: Receiver, frame: Readonly<FrameReport>): void {
    const probe = this.probes[station];
    if (station === 0) this.followTiming(frame.startSample);
    if (station === 0 && probe.isArmed) listener.acquisition?.measureFrame?.();
    probe.onFrame(listener, frame);
  }

  onEvent(event: ReceiverEvent): void {
    if (event === "setupMismatch" || event === "newerFormat") this.mismatch = event;
    if (event === "restarted") this.mismatch = undefined;
  }

  /** What has been seen since the last call. */
  take(first: Receiver): Omit<Traces, "samples"> {
    const acquisition: Acquisition | undefined = first.acquisition?.take();
    const { mismatch, timingSeconds } = this;
    return { packets: this.probes.flatMap((probe) => probe.take()), acquisition, mismatch, timingSeconds };
  }

  /** Sums how much later than a whole number of frames each frame comes after the one before. */
  private followTiming(startSample: number): void {
    const { frameSeconds } = this.air.layout;
    const gapSeconds = (startSample - this.lastStartSample) / this.air.sampleRateHz || 0;
    const lateSeconds = gapSeconds - frameSeconds * Math.round(gapSeconds / frameSeconds);
    this.timingSeconds = (this.timingSeconds ?? 0) + lateSeconds;
    this.lastStartSample = startSample;
  }
}
