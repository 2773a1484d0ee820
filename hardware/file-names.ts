import { basename } from "node:path";
import { parseQuantity } from "../src/common/quantity.js";
import type { StreamInfo } from "./stream.js";

/** As gqrx, SDR#, hackrf_transfer and SDR++ name their recordings. What a user adds around it is ignored. */
const PATTERNS = [
  /gqrx_\d{8}_\d{6}_(?<frequency>\d{1,12})_(?<rate>\d{1,12})_fc/i,
  /(?:SDRSharp|HackRF)_\d{8}_\d{6}Z?_(?<frequency>\d{1,12}k?Hz)_IQ/i,
  /baseband_(?<frequency>\d{1,12}Hz)_\d\d-\d\d-\d\d_/i,
];

/** What a file's name says of its samples. */
export function infoInName(path: string): Pick<StreamInfo, "sampleRateHz" | "frequencyHz"> {
  const groups = PATTERNS.map((pattern) => pattern.exec(basename(path))?.groups).find(Boolean);
  if (groups === undefined) return {};
  return { frequencyHz: parseQuantity(groups.frequency), sampleRateHz: Number(groups.rate) || undefined };
}
