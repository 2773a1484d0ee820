import { InputError } from "../common/errors.js";
import { unknownName } from "../common/settings.js";
import { ciDscdma } from "./ci-dscdma/index.js";
import { ofdmCdma } from "./ofdm-cdma/index.js";
import type { Scheme } from "./scheme.js";
import { smrcm } from "./smrcm/index.js";
import { switchedMccdma } from "./switched-mccdma/index.js";
import { turboPic } from "./turbo-pic/index.js";

const schemes: Scheme[] = [ciDscdma, smrcm, switchedMccdma, ofdmCdma, turboPic];

/** The built-in ones, then those of plug-ins. */
export const SCHEMES: readonly Scheme[] = schemes;

export function addScheme(scheme: Scheme): void {
  schemes.push(scheme);
}

/** The error for the name of a scheme or a profile, which may be that of a plug-in that is not loaded. */
export function unknownOrPlugins(kind: string, name: string, valid: readonly string[]): InputError {
  return new InputError(`${unknownName(kind, String(name), valid).message}; a plug-in's needs --plugin`);
}

export function schemeNamed(name: string): Scheme {
  const scheme = SCHEMES.find((candidate) => candidate.name === name);
  if (scheme !== undefined) return scheme;
  const names = SCHEMES.map((candidate) => candidate.name);
  throw unknownOrPlugins("scheme", name, names);
}
