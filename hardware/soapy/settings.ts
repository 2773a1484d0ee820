// From what the user asks for to what a driver is told. No value reaches a driver unchecked.
import { InputError } from "../../src/common/errors.js";
import { formatQuantity } from "../../src/common/quantity.js";
import type { SampleFormat } from "../stream.js";
import { type Gains, lowestGains, parseGains } from "./gains.js";
import {
  ceilInto,
  type Direction,
  type DirectionLimits,
  isWithin,
  type RadioLimits,
  rangesText,
} from "./limits.js";
import { quirksOf } from "./quirks.js";

/** The central share of a sample rate that a radio's filters leave flat. */
const USABLE_SHARE = 0.8;
/** Between the DC spike and the signal's edge: more than two crystals differ by. */
const SPIKE_GUARD_HZ = 150e3;
/** An analogue filter droops before its nominal edge. */
const FILTER_MARGIN = 1.2;

export interface StreamRequest {
  readonly channels: number;
  /** The signal's centre and two-sided width. */
  readonly frequencyHz: number;
  readonly bandwidthHz: number;
  /** The radio gets `rateHz` if given, or else a rate that it likes from `wantedRateHz` up. */
  readonly rateHz?: number;
  readonly wantedRateHz: number;
  readonly offsetHz?: number;
  readonly gain?: string;
  readonly antenna?: string;
  readonly biasTee?: boolean;
  readonly clockSource?: string;
  /** How much signal may wait in the driver's process. */
  readonly queueSeconds: number;
}

export interface StreamSettings {
  readonly direction: Direction;
  readonly channels: number;
  readonly format: SampleFormat;
  readonly fullScale: number;
  readonly rateHz: number;
  readonly frequencyHz: number;
  readonly bandwidthHz: number;
  /** The signal lies this far above the radio's own centre. */
  readonly offsetHz: number;
  readonly filterHz?: number;
  readonly gains: Gains;
  readonly antenna?: string;
  readonly biasTee: boolean;
  readonly clockSource?: string;
  readonly queueSeconds: number;
}

/** What may change while a radio receives. */
export interface Tuning {
  readonly frequencyHz?: number;
  /** As `--gain` takes it. */
  readonly gain?: string;
}

function limitsFor(radio: RadioLimits, direction: Direction): DirectionLimits {
  const limits = radio[direction];
  if (limits === undefined) throw new InputError(`${radio.hardware} cannot ${direction}`);
  return limits;
}

function rateFor(radio: RadioLimits, { ratesHz }: DirectionLimits, request: StreamRequest): number {
  const liked = quirksOf(radio.driver).likedRatesHz ?? ratesHz;
  const rateHz = request.rateHz ?? ceilInto(liked, request.wantedRateHz) ?? request.wantedRateHz;
  const offered = `${radio.hardware} samples at ${rangesText(ratesHz, "sps")}`;
  if (ratesHz.length > 0 && !isWithin(ratesHz, rateHz))
    throw new InputError(`${offered}, got ${formatQuantity(rateHz, "sps")}`);
  if (rateHz < request.bandwidthHz)
    throw new InputError(
      `${formatQuantity(rateHz, "sps")} is too slow for a signal ${formatQuantity(request.bandwidthHz, "Hz")} ` +
        `wide; ${offered}: choose a higher --rate, or a narrower profile`,
    );
  return rateHz;
}

function offsetFor({ frequenciesHz }: DirectionLimits, rateHz: number, request: StreamRequest): number {
  const { bandwidthHz, frequencyHz, offsetHz } = request;
  if (offsetHz !== undefined) {
    const mostHz = Math.floor((rateHz - bandwidthHz) / 2);
    if (Math.abs(offsetHz) <= mostHz) return offsetHz;
    throw new InputError(`at this rate --tune-offset must lie within ±${mostHz} Hz, got ${offsetHz}`);
  }
  const clearHz = 1e3 * Math.ceil((bandwidthHz / 2 + SPIKE_GUARD_HZ) / 1e3);
  if (2 * clearHz + bandwidthHz > USABLE_SHARE * rateHz) return 0;
  return [clearHz, -clearHz].find((hz) => isWithin(frequenciesHz, frequencyHz - hz)) ?? 0;
}

/** The margin is given up where it would let neighbours alias in. */
function filterFor({ filtersHz }: DirectionLimits, rateHz: number, passbandHz: number): number | undefined {
  const roomy = ceilInto(filtersHz, Math.round(FILTER_MARGIN * passbandHz));
  return roomy !== undefined && roomy > rateHz ? ceilInto(filtersHz, Math.round(passbandHz)) : roomy;
}

function checkFrequency(radio: RadioLimits, direction: Direction, hz: number, offsetHz: number): void {
  const { frequenciesHz } = limitsFor(radio, direction);
  if (isWithin(frequenciesHz, hz) && isWithin(frequenciesHz, hz - offsetHz)) return;
  const centre = isWithin(frequenciesHz, hz) ? `, with its centre at ${hz - offsetHz} Hz` : "";
  throw new InputError(
    `${radio.hardware} can ${direction} at ${rangesText(frequenciesHz, "Hz")}, got ${hz} Hz${centre}`,
  );
}

function chosen(what: string, name: string | undefined, valid: readonly string[]): string | undefined {
  const match = valid.find((each) => each.toLowerCase() === name?.toLowerCase());
  if (name === undefined || match !== undefined) return match;
  throw new InputError(`${what} "${name}"; valid: ${valid.join(", ") || "none"}`);
}

function gainsFor(radio: RadioLimits, direction: Direction, text: string | undefined, now?: Gains): Gains {
  const { gains } = limitsFor(radio, direction);
  const present = now ?? lowestGains(gains);
  if (text === undefined) return present;
  return parseGains(gains, text, present, `the ${direction} gain of ${radio.hardware}`);
}

export function settingsFor(
  radio: RadioLimits,
  direction: Direction,
  request: StreamRequest,
): StreamSettings {
  const limits = limitsFor(radio, direction);
  const { hardware } = radio;
  const { channels, frequencyHz, bandwidthHz, biasTee = false, queueSeconds } = request;
  if (channels > limits.channels)
    throw new InputError(
      `${hardware} can ${direction} on ${limits.channels} channel(s), but this setup needs ${channels}; ` +
        "set fewer antennas or users, or give --terminal",
    );
  if (biasTee && limits.biasSetting === undefined) throw new InputError(`${hardware} has no bias tee`);
  const rateHz = rateFor(radio, limits, request);
  const offsetHz = offsetFor(limits, rateHz, request);
  checkFrequency(radio, direction, frequencyHz, offsetHz);
  return {
    direction,
    channels,
    format: limits.format,
    fullScale: limits.fullScale,
    rateHz,
    frequencyHz,
    bandwidthHz,
    offsetHz,
    filterHz: filterFor(limits, rateHz, bandwidthHz + 2 * Math.abs(offsetHz)),
    gains: gainsFor(radio, direction, request.gain),
    antenna: chosen(`${hardware} has no ${direction} antenna`, request.antenna, limits.antennas),
    biasTee,
    clockSource: chosen(`${hardware} has no clock source`, request.clockSource, radio.clockSources),
    queueSeconds,
  };
}

export function retuned(radio: RadioLimits, now: StreamSettings, tuning: Tuning): StreamSettings {
  const { frequencyHz = now.frequencyHz } = tuning;
  checkFrequency(radio, now.direction, frequencyHz, now.offsetHz);
  return { ...now, frequencyHz, gains: gainsFor(radio, now.direction, tuning.gain, now.gains) };
}
