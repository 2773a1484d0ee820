import type { Scheme } from "../scheme.js";
import { claims } from "./claims.js";
import { Detector } from "./detector.js";
import { experiments } from "./experiments.js";
import { SmrcmIdealLink } from "./ideal-link.js";
import { slotsOf } from "./layers.js";
import { Modulator } from "./modulator.js";
import {
  checkForAir,
  checkParameters,
  formatOf,
  parameterSchema,
  type SmrcmParameters,
} from "./parameters.js";

function checked(parameters: SmrcmParameters): SmrcmParameters {
  checkParameters(parameters);
  return parameters;
}

export const smrcm: Scheme<SmrcmParameters> = {
  name: "smrcm",
  title: "Superposed, interleaver-separated layers with unequal error protection",
  citation:
    'A. E. Zein Eldin, E. A. A. Hagras and H. M. Abdel-Kader, "A Novel Multi Stream Superposition Multi Rate Coded Modulation (MS-SMRCM)", Int. J. Scientific & Engineering Research 4(8), 2013.',
  experiments,
  claims,
  parameters: parameterSchema,
  check: checkParameters,
  slots: slotsOf,
  createIdealLink: (arena, parameters, options) => new SmrcmIdealLink(arena, checked(parameters), options),
  chips: {
    format(parameters) {
      checkForAir(parameters);
      return formatOf(checked(parameters));
    },
    createModulator: (arena, parameters) => new Modulator(arena, checked(parameters)),
    createDetector: (arena, parameters) => new Detector(arena, checked(parameters)),
  },
};
