// A run's radios, as its main thread sees them.
import { gainsText } from "../../hardware/soapy/gains.js";
import type { Direction } from "../../hardware/soapy/limits.js";
import { Radio } from "../../hardware/soapy/radio.js";
import type { StreamSettings } from "../../hardware/soapy/settings.js";
import { InputError } from "../common/errors.js";
import { formatQuantity } from "../common/quantity.js";
import { type RunPlan, radioPortOf } from "./plan.js";
import type { Note } from "./report.js";
import type { StageName } from "./wiring.js";

/** A stopping run gets this long to send its last frame, so that the transmitter is off within a second. */
const LAST_FRAME_MS = 600;
/** In a link the receiver goes on for this long after the last sample has left. */
const FLIGHT_SECONDS = 0.2;

export interface RadioSummary extends Omit<StreamSettings, "queueSeconds" | "bandwidthHz"> {
  readonly name: string;
  readonly hardware: string;
  /** Overflows of a receiver, or underflows of a transmitter. */
  readonly gaps: number;
  readonly bursts?: number;
  readonly burstsDropped?: number;
}

export interface ReceiveTuning {
  readonly freq?: number;
  /** As `--gain` takes it. */
  readonly gain?: string | number;
}

/** What a monitor may change of a running radio. Nothing here reaches a transmitter. */
export interface ReceiveControl {
  tuning(): { readonly freq: number; readonly gain: string };
  /** Rejects with an `InputError`, and changes nothing, if the radio cannot do it. */
  tune(changes: ReceiveTuning): Promise<void>;
}

function radioOf(plan: RunPlan, direction: Direction): Radio | undefined {
  const port = radioPortOf(plan, direction);
  return port && Radio.of(port);
}

function summaryOf(radio: Radio, direction: Direction): RadioSummary {
  const { name, limits, status, streams } = radio;
  const { queueSeconds: _queue, bandwidthHz: _width, ...settings } = streams[direction] as StreamSettings;
  const shared = { name, hardware: limits.hardware, ...settings };
  if (direction === "receive") return { ...shared, gaps: status.countOf("overflows") };
  const [gaps, bursts, burstsDropped] = (["underflows", "bursts", "burstsDropped"] as const).map((event) =>
    status.countOf(event),
  );
  return { ...shared, gaps, bursts, burstsDropped };
}

export function radioSummaries(plan: RunPlan): RadioSummary[] | undefined {
  const all = (["transmit", "receive"] as const).flatMap((direction) => {
    const radio = radioOf(plan, direction);
    return radio ? summaryOf(radio, direction) : [];
  });
  return all.length > 0 ? all : undefined;
}

export function radioText(radio: RadioSummary): string {
  const { hardware, direction, frequencyHz, offsetHz, rateHz, gains, biasTee } = radio;
  const parts = [
    `${hardware} ${direction}s at ${frequencyHz / 1e6} MHz`,
    offsetHz === 0 ? [] : `${formatQuantity(offsetHz, "Hz")} off its centre`,
    formatQuantity(rateHz, "sps"),
    `gain ${gainsText(gains)}`,
    biasTee ? "bias tee on" : [],
  ];
  return parts.flat().join(", ");
}

export function receiveControlOf(plan: RunPlan): ReceiveControl | undefined {
  const radio = radioOf(plan, "receive");
  if (radio === undefined) return undefined;
  const tuning: ReceiveControl["tuning"] = () => {
    const { frequencyHz, gains } = radio.streams.receive as StreamSettings;
    return { freq: frequencyHz, gain: gainsText(gains) };
  };
  const tune: ReceiveControl["tune"] = async ({ freq, gain }) => {
    if (plan.record && freq !== undefined && freq !== tuning().freq)
      throw new InputError("a run with --record cannot change its frequency");
    await radio.tuneReceiver({ frequencyHz: freq, gain: gain?.toString() });
  };
  return { tuning, tune };
}

/** Starts and stops a plan's radios in step with its stages. Whoever opened them closes them. */
export class RadioWatch {
  private readonly plan: RunPlan;
  private readonly onNote: (note: Note) => void;
  private readonly receiver: Radio | undefined;
  private readonly transmitter: Radio | undefined;
  private cutTimer: NodeJS.Timeout | undefined;

  constructor(plan: RunPlan, onNote: (note: Note) => void) {
    this.plan = plan;
    this.onNote = onNote;
    this.receiver = radioOf(plan, "receive");
    this.transmitter = radioOf(plan, "transmit");
  }

  /** Resolves once the receiver listens, so that it hears the first frame. */
  async begin(): Promise<void> {
    const { onNote, receiver, transmitter } = this;
    for (const radio of [receiver, transmitter])
      if (radio) radio.onWarning = (message): void => onNote({ level: "warn", message });
    await receiver?.listen();
    for (const radio of radioSummaries(this.plan) ?? []) onNote({ level: "info", message: radioText(radio) });
  }

  stageEnded(name: StageName): void {
    if (name === "sink" && this.plan.radios) this.receiver?.endReception(FLIGHT_SECONDS);
  }

  windDown(): void {
    const { transmitter } = this;
    if (transmitter === undefined) return;
    this.cutTimer ??= setTimeout(() => {
      if (transmitter.status.isDrained || transmitter.status.isStopped) return;
      transmitter.stop();
      if (this.plan.head.kind !== "transmit") return;
      this.onNote({ level: "warn", message: "the transmitter was stopped before its last frames had left" });
    }, LAST_FRAME_MS);
  }

  end(): void {
    clearTimeout(this.cutTimer);
  }

  /** The overflows or underflows of the radio that a stage serves. */
  overrunsOf(name: StageName): number {
    if (name.endsWith("source")) return this.receiver?.status.countOf("overflows") ?? 0;
    return name.endsWith("sink") ? (this.transmitter?.status.countOf("underflows") ?? 0) : 0;
  }
}
