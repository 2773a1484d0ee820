// What a radio can do, as its driver reports it.
import { formatQuantity } from "../../src/common/quantity.js";
import type { SampleFormat } from "../stream.js";

export const DIRECTIONS = ["receive", "transmit"] as const;
export type Direction = (typeof DIRECTIONS)[number];

export interface Range {
  readonly min: number;
  readonly max: number;
  /** 0 where any value will do. */
  readonly step: number;
}

/** In dB. */
export interface GainStage extends Range {
  readonly name: string;
}

/** The name of the only stage of a driver that lists none. */
export const OVERALL_GAIN = "GAIN";

export interface DirectionLimits {
  readonly channels: number;
  readonly frequenciesHz: readonly Range[];
  readonly ratesHz: readonly Range[];
  readonly filtersHz: readonly Range[];
  readonly gains: readonly GainStage[];
  readonly antennas: readonly string[];
  readonly format: SampleFormat;
  /** In units of `format`. */
  readonly fullScale: number;
  /** The driver's setting for the bias tee. */
  readonly biasSetting?: string;
}

export interface RadioLimits {
  readonly driver: string;
  readonly hardware: string;
  readonly isFullDuplex: boolean;
  readonly clockSources: readonly string[];
  readonly receive?: DirectionLimits;
  readonly transmit?: DirectionLimits;
}

const STEP_TOLERANCE = 1e-6;

/** The largest value of a range that is not above `value`, or else its smallest. */
export function floorInto({ min, max, step }: Range, value: number): number {
  const inside = Math.max(min, Math.min(max, value));
  return step > 0 ? min + step * Math.floor((inside - min) / step + STEP_TOLERANCE) : inside;
}

/** The smallest allowed value that is not below `value`, or else the largest. */
export function ceilInto(ranges: readonly Range[], value: number): number | undefined {
  const nearest = ranges.map(({ min, max, step }) => {
    const above = step > 0 ? min + step * Math.ceil((value - min) / step - STEP_TOLERANCE) : value;
    return Math.max(min, Math.min(max, above));
  });
  nearest.sort((a, b) => a - b);
  return nearest.find((candidate) => candidate >= value) ?? nearest.at(-1);
}

export function isWithin(ranges: readonly Range[], value: number): boolean {
  return ranges.some(({ min, max }) => value >= min && value <= max);
}

export function rangesText(ranges: readonly Range[], unit: string): string {
  const text = ({ min, max }: Range): string =>
    min === max ? formatQuantity(min, unit) : `${formatQuantity(min, unit)} to ${formatQuantity(max, unit)}`;
  return ranges.map(text).join(", ");
}

export function gainRangeText({ min, max, step }: Range): string {
  if (step === max - min && step > 0) return `${min} or ${max} dB`;
  return `${min} to ${max} dB${step > 0 ? ` in steps of ${step}` : ""}`;
}
