import { unknownName } from "../common/settings.js";
import { ciDscdma } from "./ci-dscdma/index.js";
import { ofdmCdma } from "./ofdm-cdma/index.js";
import type { Scheme } from "./scheme.js";
import { smrcm } from "./smrcm/index.js";
import { switchedMccdma } from "./switched-mccdma/index.js";
import { turboPic } from "./turbo-pic/index.js";

export const SCHEMES: readonly Scheme[] = [ciDscdma, smrcm, switchedMccdma, ofdmCdma, turboPic];

export function schemeNamed(name: string): Scheme {
  const scheme = SCHEMES.find((candidate) => candidate.name === name);
  if (scheme !== undefined) return scheme;
  const names = SCHEMES.map((candidate) => candidate.name);
  throw unknownName("scheme", name, names);
}
