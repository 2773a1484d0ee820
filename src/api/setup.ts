// Names a signal for the library, as --profile, --set and --rate do for the commands.
import { airOf } from "../cli/choices.js";
import { InputError } from "../common/errors.js";
import { payloadCapacityBytes } from "../frame/packet.js";
import { PROFILES } from "../frame/profiles.js";
import type { AirLayout } from "../frame/setup.js";
import type { Air } from "../link/plan.js";
import { checkOptions, checkWhole } from "../plain/checks.js";

/** Values by key, as --set takes them: numbers, or text such as "915 MHz". */
export type Settings = Readonly<Record<string, unknown>>;

export interface SetupOptions {
  /** hsdpa by default. */
  readonly profile?: string;
  /** The keys that differ from the profile's. */
  readonly parameters?: Settings;
  /** The profile's own by default. */
  readonly sampleRateHz?: number;
}

export interface StationOptions extends SetupOptions {
  /** Which terminal this is, if this end of the profile has several; 0 by default. */
  readonly terminal?: number;
}

export interface SetupDescription {
  readonly profile: string;
  readonly scheme: string;
  /** Every key. */
  readonly parameters: Settings;
  readonly sampleRateHz: number;
  readonly chipRateHz: number;
  readonly bandwidthHz: number;
  readonly frameSeconds: number;
  /** One transmitter's mean |sample|² during a frame, over all its antennas. */
  readonly signalPower: number;
  /** Of one transmitter, and of one receiver. */
  readonly transmitAntennas: number;
  readonly receiveAntennas: number;
  /** Each has one packet in a frame. */
  readonly streams: readonly {
    readonly user: number;
    readonly layer?: string;
    readonly packetBytes: number;
  }[];
}

export const SETUP_OPTIONS = ["profile", "parameters", "sampleRateHz"] as const;
export const STATION_OPTIONS = [...SETUP_OPTIONS, "terminal"] as const;

export function airFor({ profile, parameters = {}, sampleRateHz }: SetupOptions): Air {
  if (sampleRateHz !== undefined && typeof sampleRateHz !== "number")
    throw new InputError("sampleRateHz must be a number");
  return airOf({ profile, keys: parameters, emulatorKeys: {} }, { rate: sampleRateHz });
}

export function stationOf(layout: AirLayout, side: "senders" | "listeners", terminal = 0): number {
  return checkWhole("terminal", terminal, 0, layout[side].length - 1);
}

/** The streams that one station sends or receives. */
export function streamsOf(layout: AirLayout, side: "senders" | "listeners", station: number): number[] {
  return layout.slots.flatMap(({ user }, stream) =>
    layout.terminalsAre !== side || user === station ? stream : [],
  );
}

/** The built-in profiles, then those of the plug-ins that are loaded. */
export function profileNames(): string[] {
  return PROFILES.map(({ name }) => name);
}

/** Checks a setup, and says what follows from it. */
export function describeSetup(options: SetupOptions = {}): SetupDescription {
  const { setup, layout, sampleRateHz } = airFor(checkOptions(options, SETUP_OPTIONS));
  const { chipRateHz, bandwidthHz, frameSeconds, signalPower, senders, listeners, slots } = layout;
  return {
    profile: setup.profile,
    scheme: setup.scheme,
    parameters: setup.parameters,
    ...{ sampleRateHz, chipRateHz, bandwidthHz, frameSeconds, signalPower },
    transmitAntennas: senders[0].antennas,
    receiveAntennas: listeners[0].antennas,
    streams: slots.map((slot) => ({
      user: slot.user,
      layer: slot.layer,
      packetBytes: payloadCapacityBytes(slot),
    })),
  };
}
