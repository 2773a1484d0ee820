import { STREAM_BREAKS } from "../../../hardware/stream.js";
import type { Arena, Iq } from "../../dsp/arena.js";
import { addIq } from "../../dsp/vector.js";
import type { PacketCounters, ReceiverEvent, ReceiverOptions } from "../../rx/receiver.js";
import { mergeFeedback } from "../feedback/status.js";
import type { PayloadOutput } from "../payload/output.js";
import type { RecordTap } from "../record/tap.js";
import { addCounters, type Note, type Reception, type StageReport, type Traces } from "../report.js";
import { Block, type Ring } from "../ring.js";
import type { Listener } from "../stations.js";
import { Observer, type WatchedAir } from "../watch/observer.js";
import { Stage, tracesOfSamples } from "./stage.js";

export interface ReceivePorts {
  readonly input: Ring;
  /** The reverse path. */
  readonly output?: Ring;
}

export type ListenerHooks = Pick<ReceiverOptions, "onPacket" | "onCheck" | "onFrame" | "onEvent" | "onNote">;

export interface ReceiveOptions {
  readonly createListener: (station: number, hooks: ListenerHooks) => Listener;
  readonly sampleRateHz: number;
  /** Stream i goes to outputs[i]. */
  readonly outputs?: readonly PayloadOutput[];
  readonly recording?: RecordTap;
  /** Ends once the first listener has detected this many. */
  readonly frames?: number;
  /** With its `watch`, the stage also serves a monitor. */
  readonly air?: WatchedAir;
}

const EVENT_NOTES: Readonly<Record<ReceiverEvent, readonly [Note["level"], string]>> = {
  locked: ["debug", "locked"],
  lockLost: ["warn", "lock lost"],
  runEnded: ["debug", "the transmitter's last frame arrived"],
  restarted: ["warn", "the transmitter has restarted"],
  setupMismatch: ["warn", "frames arrive with other settings; use the transmitter's --profile and --set"],
  newerFormat: ["warn", "frames arrive in a newer air format; update chipweave"],
};

export class ReceiveStage extends Stage<ReceivePorts> {
  private readonly options: ReceiveOptions;
  private readonly outputs: readonly PayloadOutput[];
  private readonly listeners: readonly Listener[];
  private readonly heard: Block;
  private readonly answer: Block | undefined;
  private readonly spare: readonly Iq[];
  private readonly observer: Observer | undefined;
  /** Set at the frame limit, since the rest of that block may hold further frames. */
  private atLimit: Reception | undefined;
  private framesDetected = 0;
  private hasLostLock = false;

  constructor(arena: Arena, ports: ReceivePorts, options: ReceiveOptions) {
    super(ports);
    this.options = options;
    this.outputs = options.outputs ?? [];
    this.heard = new Block(arena, ports.input.shape);
    this.answer = ports.output && new Block(arena, ports.output.shape);
    this.spare = [arena.iq(this.heard.capacitySamples)];
    this.observer = options.air?.watch && new Observer(arena, options.air.watch, options.air);
    this.listeners = this.heard.stations.map((_, s) => options.createListener(s, this.hooksOf(s)));
  }

  override open(): void {
    for (const output of this.outputs) output.open();
  }

  step(): void {
    const { listeners, heard } = this;
    if (!this.ports.input.pop(heard)) {
      for (const listener of listeners) listener.end();
      this.end();
      return;
    }
    if (heard.breakBefore[0] > 0) this.options.recording?.markGap(STREAM_BREAKS[heard.breakBefore[0]]);
    this.options.recording?.write(heard);
    for (let s = 0; s < listeners.length; s++) listeners[s].write(heard.stations[s], heard.counts[s]);
    this.samples += heard.counts[0];
    this.answerSenders();
    this.observer?.tape.write(heard.stations, heard.counts);
    if (this.atLimit !== undefined) this.end();
  }

  override close(): void {
    for (const output of this.outputs) output.close();
    this.options.recording?.close();
  }

  override report(withTraces: boolean): StageReport {
    return {
      samples: this.samples,
      received: this.atLimit ?? this.reception(),
      traces: withTraces ? this.traces() : undefined,
      outcomes: this.done ? this.outputs.map((output) => output.outcome()) : undefined,
    };
  }

  private answerSenders(): void {
    const { listeners, heard, answer } = this;
    if (answer === undefined) return;
    for (let s = 0; s < answer.counts.length; s++) {
      answer.counts[s] = listeners[s].reverse?.read(answer.stations[s], heard.counts[s]) ?? 0;
      answer.padTo(s, heard.counts[s]);
    }
    // Listeners that share one stream add up in it.
    for (let s = answer.counts.length; s < listeners.length; s++) {
      const count = listeners[s].reverse?.read(this.spare, heard.counts[0]) ?? 0;
      addIq(this.spare[0], 0, 1, answer.antennas[0], 0, count);
    }
    this.ports.output?.push(answer);
  }

  private hooksOf(station: number): ListenerHooks {
    return {
      onPacket: (chunk, frame): void => {
        if (this.atLimit === undefined) this.outputs.at(chunk.stream)?.take(chunk, frame.runId);
      },
      onCheck: (slot, iteration, frame): void =>
        this.observer?.probes[station].onCheck(this.listeners[station], slot, iteration, frame),
      onFrame: (frame): void => {
        this.observer?.onFrame(station, this.listeners[station], frame);
        if (station === 0) this.options.recording?.annotate(frame);
        if (station === 0 && ++this.framesDetected === this.options.frames) this.atLimit = this.reception();
      },
      onNote: (level, message): void => this.note(level, message),
      onEvent: (event, atSample): void => {
        this.observer?.onEvent(event);
        const [level, message] = EVENT_NOTES[event];
        const fields = { station, seconds: Number((atSample / this.options.sampleRateHz).toFixed(4)) };
        this.hasLostLock ||= event === "lockLost";
        if (event === "locked" && this.hasLostLock) this.note("info", "locked again", fields);
        else this.note(level, message, fields);
      },
    };
  }

  private reception(): Reception {
    const [first, ...others] = this.listeners;
    const slots = first.slotCounters.map((own, slot) =>
      others.reduce<PacketCounters>((sum, other) => addCounters(sum, other.slotCounters[slot]), { ...own }),
    );
    return {
      counters: { ...first.counters, ...slots.reduce(addCounters) },
      slots,
      estimates: { ...first.estimates },
      terminals:
        first.terminals &&
        this.listeners.flatMap(({ terminals = [] }) => terminals.map((row) => ({ ...row }))),
      feedback: mergeFeedback(this.listeners.map(({ feedback }) => feedback)),
    };
  }

  private traces(): Traces {
    const { heard, listeners, observer } = this;
    return { ...tracesOfSamples(heard.antennas[0], heard.counts[0]), ...observer?.take(listeners[0]) };
  }
}
