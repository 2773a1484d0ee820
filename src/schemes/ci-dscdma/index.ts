import { InputError } from "../../common/errors.js";
import type { Scheme } from "../scheme.js";
import { claims } from "./claims.js";
import { Detector } from "./detector.js";
import { experiments } from "./experiments.js";
import { CiIdealLink } from "./ideal-link.js";
import { Modulator } from "./modulator.js";
import { type CiParameters, checkParameters, formatOf, infoBitsOf, parameterSchema } from "./parameters.js";
import { RECEIVERS } from "./receivers.js";

function checked(parameters: CiParameters): CiParameters {
  checkParameters(parameters);
  return parameters;
}

function checkedForAir(parameters: CiParameters): CiParameters {
  if (!RECEIVERS[parameters.receiver].isGenie) return checked(parameters);
  const real = Object.entries(RECEIVERS).flatMap(([name, { isGenie }]) => (isGenie ? [] : [name]));
  throw new InputError(
    `receiver=${parameters.receiver} is told the sent symbols, so it runs only at the ideal level; valid here: ${real.join(", ")}`,
  );
}

export const ciDscdma: Scheme<CiParameters> = {
  name: "ci-dscdma",
  title: "Chip-interleaved multicode DS-CDMA with an iterative chip equaliser",
  citation:
    'E. Hardouin and C. Laot, "A chip-interleaving pattern retaining orthogonality in DS-CDMA systems: application to the multicode downlink", IEEE VTC 2003-Fall, pp. 1857-1861.',
  experiments,
  claims,
  parameters: parameterSchema,
  check: checkParameters,
  slots: (parameters) => [{ user: 0, infoBits: infoBitsOf(parameters) }],
  createIdealLink: (arena, parameters, options) => new CiIdealLink(arena, checked(parameters), options),
  chips: {
    format: (parameters) => formatOf(checkedForAir(parameters)),
    createModulator: (arena, parameters) => new Modulator(arena, checked(parameters)),
    createDetector: (arena, parameters) => new Detector(arena, checkedForAir(parameters)),
  },
};
