import { InputError } from "../../src/common/errors.js";
import type { Datatype } from "../datatypes.js";
import type { StreamInfo } from "../stream.js";

export const EXTENSION = "chipweave";
/** Of the fields in our extension. Raise it when an older reader would misread them. */
export const FORMAT_VERSION = 1;
/** The schema's bound on rates and frequencies. */
const MAX_HZ = 1e12;

export type Fields = Readonly<Record<string, unknown>>;

/** The "global" object. It holds no length or checksum, so it is complete before the first sample. */
export function globalOf(datatype: Datatype, info: StreamInfo): Fields {
  const { channels, sampleRateHz, frequencyHz, setup } = info;
  if (sampleRateHz !== undefined && !(sampleRateHz >= 1 && sampleRateHz <= MAX_HZ))
    throw new InputError(`SigMF holds sample rates from 1 Hz to 1 THz, not ${sampleRateHz} Hz`);
  if (frequencyHz !== undefined && !(Math.abs(frequencyHz) <= MAX_HZ))
    throw new InputError(`SigMF holds frequencies up to 1 THz, not ${frequencyHz} Hz`);
  return {
    "core:datatype": datatype.name,
    "core:version": "1.2.5",
    "core:sample_rate": sampleRateHz,
    "core:num_channels": channels,
    "core:recorder": "chipweave",
    "core:extensions": [{ name: EXTENSION, version: `${FORMAT_VERSION}.0.0`, optional: true }],
    [`${EXTENSION}:format_version`]: FORMAT_VERSION,
    [`${EXTENSION}:setup`]: setup,
  };
}

/** The metadata of a recording with one capture and no annotations. */
export function metadataText(datatype: Datatype, info: StreamInfo): string {
  const captures = [
    { "core:sample_start": 0, "core:global_index": info.firstSample, "core:frequency": info.frequencyHz },
  ];
  return `${JSON.stringify({ global: globalOf(datatype, info), captures, annotations: [] }, null, 2)}\n`;
}
