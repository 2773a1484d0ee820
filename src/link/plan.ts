// What to run, as plain data that can cross threads.
import type { Direction } from "../../hardware/soapy/limits.js";
import type { RadioPort } from "../../hardware/soapy/status.js";
import type { SampleFormat, StreamInfo } from "../../hardware/stream.js";
import type { EmulatorSettings } from "../channel/settings.js";
import type { AirLayout, Setup } from "../frame/setup.js";
import type { QueueMemory } from "./datagrams/queue.js";
import type { Lanes } from "./datagrams/traffic.js";
import type { UdpAddress } from "./datagrams/udp.js";
import type { RecordPlan } from "./record/buffer.js";
import type { TurnPlan } from "./turns/timing.js";
import type { WatchMemory } from "./watch/memory.js";

/** The signal that all stages of a run handle. */
export interface Air {
  readonly setup: Setup;
  readonly layout: AirLayout;
  readonly sampleRateHz: number;
  /** Set when the layout has been narrowed to this one of its terminals. */
  readonly terminal?: number;
}

/** How one station differs from the others in the emulator. */
export interface StationOffsets {
  readonly cfoHz?: number;
  readonly clockPpm?: number;
  readonly delaySeconds?: number;
  readonly gainDb?: number;
}

export interface ChannelPlan {
  readonly settings: EmulatorSettings;
  readonly seed: number;
  readonly senders?: readonly StationOffsets[];
  readonly listeners?: readonly StationOffsets[];
}

export interface TransmitPlan {
  readonly kind: "transmit";
  readonly runId: number;
  /** File i feeds stream i; "-" is standard input. */
  readonly inputs: readonly string[];
}

export interface ReceivePlan {
  readonly kind: "receive";
  /** Stream i goes to file i; "-" is standard output. */
  readonly outputs: readonly string[];
}

/** A recording, raw file or pipe of samples, or a radio. */
export interface SamplesPlan {
  readonly kind: "samples";
  readonly name: string;
  readonly format?: SampleFormat;
  readonly info: StreamInfo;
  /** It is read once, and a call may wait for another process. */
  readonly isPipe: boolean;
  /** Reads only this one of a recording's channels. */
  readonly onlyChannel?: number;
  /** It is open already. */
  readonly radio?: RadioPort;
}

/** Feedback that crosses a network in place of the air. */
export interface DatagramsPlan {
  readonly kind: "datagrams";
  readonly address: UdpAddress;
  readonly queue: QueueMemory;
}

/** head → emulator, if there is a channel → tail */
export interface RunPlan extends Air {
  readonly head: TransmitPlan | SamplesPlan;
  readonly channel?: ChannelPlan;
  readonly tail: ReceivePlan | SamplesPlan;
  /** In a link over the air, these stand in the emulator's place. */
  readonly radios?: Readonly<Record<Direction, SamplesPlan>>;
  /** The signal and its feedback share one half-duplex radio. */
  readonly turns?: TurnPlan;
  /** The way back, for a transmitter or a receiver that runs alone. */
  readonly feedback?: SamplesPlan | DatagramsPlan;
  /** Saves what the receiver hears. */
  readonly record?: RecordPlan;
  /** The queues behind the inputs and outputs that are named udp:HOST:PORT. A `Run` adds them. */
  readonly lanes?: Lanes;
  /** Holds the head to the clock: the radios', if there are any. */
  readonly paced: boolean;
  /** Ends the run after this many frames: sent ones, or else detected ones. */
  readonly frames?: number;
  /** Ends the run after this much signal. A transmitter completes its frame. */
  readonly seconds?: number;
  /** Lets a monitor look into the stages. */
  readonly watch?: WatchMemory;
  /** The URL of a module that exports a `StationFactory`'s functions, in place of ours. */
  readonly stationsModule?: string;
}

export function radioPortOf(
  { head, tail, feedback, radios }: RunPlan,
  direction: Direction,
): RadioPort | undefined {
  return [head, tail, feedback, radios?.[direction]]
    .map((end) => (end?.kind === "samples" ? end.radio : undefined))
    .find((port) => port?.settings.direction === direction);
}

export function isOnAir(plan: RunPlan): boolean {
  return (radioPortOf(plan, "transmit") ?? radioPortOf(plan, "receive")) !== undefined;
}

export function framesToSend({ frames, seconds, layout }: RunPlan): number | undefined {
  if (seconds === undefined) return frames;
  // The margin keeps rounding from adding a frame to an exact multiple.
  return Math.max(1, Math.ceil(seconds / layout.frameSeconds - 1e-9));
}
