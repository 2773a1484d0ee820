// What the main thread and a driver's process say to each other. Samples go another way.
import type { Direction, RadioLimits } from "./limits.js";
import type { RadioName } from "./name.js";
import type { StreamSettings } from "./settings.js";

/** The pipes' descriptors in the driver's process. */
export const DESCRIPTORS: Readonly<Record<Direction, number>> = { receive: 3, transmit: 4 };

export const RADIO_EVENTS = ["overflows", "underflows", "bursts", "burstsDropped"] as const;
export type RadioEvent = (typeof RADIO_EVENTS)[number];

export interface LibraryInfo {
  readonly version: string;
  /** The paths of the installed modules. */
  readonly modules: readonly string[];
}

/** Each request's argument and answer. */
export interface Requests {
  inspect(nothing: null): LibraryInfo;
  /** The keys that a driver gives for each of its radios. */
  find(name: RadioName): Record<string, string>[];
  open(name: RadioName): RadioLimits;
  /** Answers with each stream's block size in samples. */
  configure(streams: readonly StreamSettings[]): number[];
  listen(nothing: null): null;
  tune(settings: StreamSettings): null;
  /** Ends reception after this many more seconds of signal. */
  endReception(seconds: number): null;
}

export type Request =
  | { readonly id: number; readonly kind: keyof Requests; readonly argument: unknown }
  | { readonly kind: "stop" };

export type Report =
  | { readonly kind: "answer"; readonly id: number; readonly value?: unknown; readonly failure?: string }
  | { readonly kind: "event"; readonly event: RadioEvent }
  /** The stream's last sample has left the radio. */
  | { readonly kind: "drained" }
  | { readonly kind: "failed"; readonly failure: string }
  | { readonly kind: "alive" };
