import type { Scheme } from "../scheme.js";
import { CLAIMS } from "./claims.js";
import { Detector } from "./detector.js";
import { EXPERIMENTS } from "./experiments.js";
import { OfdmIdealLink } from "./ideal-link.js";
import { Modulator } from "./modulator.js";
import { checkParameters, formatOf, type OfdmParameters, parameterSchema } from "./parameters.js";

function checked(parameters: OfdmParameters): OfdmParameters {
  checkParameters(parameters);
  return parameters;
}

export const ofdmCdma: Scheme<OfdmParameters> = {
  name: "ofdm-cdma",
  title: "Coded OFDM-CDMA uplink with linear and iterative multi-user detection",
  citation:
    'V. Kühn, "Linear and Nonlinear Multi-User Detection in Coded OFDM-CDMA Systems", University of Bremen.',
  experiments: EXPERIMENTS,
  claims: CLAIMS,
  parameters: parameterSchema,
  check: checkParameters,
  slots: ({ users, infoBits }) => Array.from({ length: users }, (_, user) => ({ user, infoBits })),
  createIdealLink: (arena, parameters, options) => new OfdmIdealLink(arena, checked(parameters), options),
  uplink: {
    format: (parameters) => formatOf(checked(parameters)),
    createModulator: (arena, parameters, user) => new Modulator(arena, parameters, user),
    createDetector: (arena, parameters) => new Detector(arena, checked(parameters)),
  },
};
