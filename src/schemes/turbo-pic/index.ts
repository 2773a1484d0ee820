import { InputError } from "../../common/errors.js";
import type { Scheme } from "../scheme.js";
import { CLAIMS } from "./claims.js";
import { checkCodes } from "./codes.js";
import { Detector } from "./detector.js";
import { EXPERIMENTS } from "./experiments.js";
import { PicIdealLink } from "./ideal-link.js";
import { Modulator } from "./modulator.js";
import { formatOf, type PicParameters, parameterSchema } from "./parameters.js";

function withChips(parameters: PicParameters): PicParameters {
  if (parameters.codes !== "equal") return parameters;
  throw new InputError(
    "codes=equal has no chips, so it runs only at the ideal level; valid here: redrawn, fixed",
  );
}

export const turboPic: Scheme<PicParameters> = {
  name: "turbo-pic",
  title: "Turbo-coded DS-CDMA uplink with a receive array and iterative cancellation",
  citation:
    'S. Morosi, O. Gremigni and E. Del Re, "Turbo PIC and Antenna Diversity for DS-CDMA 3G Systems for Wireless Block Fading Communications", University of Florence.',
  experiments: EXPERIMENTS,
  claims: CLAIMS,
  parameters: parameterSchema,
  check: checkCodes,
  slots: ({ users, infoBits }) => Array.from({ length: users }, (_, user) => ({ user, infoBits })),
  createIdealLink: (arena, parameters, options) => new PicIdealLink(arena, parameters, options),
  array: {
    format: (parameters) => formatOf(withChips(parameters)),
    createModulator: (arena, parameters, user) => new Modulator(arena, withChips(parameters), user),
    createDetector: (arena, parameters, segmentBits) =>
      new Detector(arena, withChips(parameters), segmentBits),
  },
};
