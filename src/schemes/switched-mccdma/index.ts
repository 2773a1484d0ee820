// Multi-antenna MC-CDMA with switched chip interleaving, chip-wise precoding and limited feedback.
import { InputError } from "../../common/errors.js";
import type { Arena } from "../../dsp/arena.js";
import type { Scheme } from "../scheme.js";
import { claims } from "./claims.js";
import { Detector } from "./detector.js";
import { PrecodingModulator } from "./downlink-modulator.js";
import { experiments } from "./experiments.js";
import { McIdealLink } from "./ideal-link.js";
import { checkParameters, formatOf, infoBitsOf, type McParameters, parameterSchema } from "./parameters.js";
import { Reporter } from "./reporter.js";
import { Selector } from "./selector.js";
import { StreamModulator } from "./stream-modulator.js";
import { Tables } from "./tables.js";

/** Keys that stand in, at the ideal level, for what a real receiver and reverse link do. */
const IDEAL_IMPAIRMENTS = ["rho", "feedbackBer"] as const;

function checkedForAir(parameters: McParameters, link: McParameters["link"], user = 0): McParameters {
  checkParameters(parameters);
  if (parameters.link !== link)
    throw new InputError(`this waveform needs link=${link}, got ${parameters.link}`);
  if (link === "down" && parameters.csi === "perfect")
    throw new InputError(
      "csi=perfect fits in no report, so it runs only at the ideal level; valid here: tap, antenna, none",
    );
  if (parameters.interleaver === "mass")
    throw new InputError(
      "interleaver=mass is trained for one Eb/N0, so it runs only at the ideal level; valid here: none, comb, random, block, combRandom",
    );
  for (const key of IDEAL_IMPAIRMENTS)
    if (parameters[key] !== 0)
      throw new InputError(
        `${key} applies only at the ideal level; on a waveform the errors are real, so leave it at 0`,
      );
  if (!(Number.isInteger(user) && user >= 0 && user < parameters.users))
    throw new RangeError(`user must be from 0 to ${parameters.users - 1}, got ${user}`);
  return parameters;
}

function tablesFor(arena: Arena, parameters: McParameters, link: McParameters["link"], user = 0): Tables {
  return new Tables(arena, checkedForAir(parameters, link, user));
}

export const switchedMccdma: Scheme<McParameters> = {
  name: "switched-mccdma",
  title: "MC-CDMA with switched chip interleaving and precoding from limited feedback",
  parameters: parameterSchema,
  check: checkParameters,
  experiments,
  claims,
  slots: (parameters) =>
    Array.from({ length: parameters.users }, (_, user) => ({ user, infoBits: infoBitsOf(parameters) })),
  createIdealLink(arena, parameters, options) {
    checkParameters(parameters);
    return new McIdealLink(arena, parameters, options);
  },
  uplink: {
    format: (parameters) => formatOf(checkedForAir(parameters, "up")),
    createModulator: (arena, parameters, user) =>
      new StreamModulator(arena, parameters, tablesFor(arena, parameters, "up", user), user),
    createDetector: (arena, parameters) =>
      new Detector(arena, parameters, tablesFor(arena, parameters, "up")),
    createSelector: (arena, parameters) =>
      new Selector(arena, parameters, tablesFor(arena, parameters, "up")),
  },
  downlink: {
    format: (parameters) => formatOf(checkedForAir(parameters, "down")),
    createModulator: (arena, parameters) =>
      new PrecodingModulator(arena, parameters, tablesFor(arena, parameters, "down")),
    createReporter: (arena, parameters, user) =>
      new Reporter(arena, checkedForAir(parameters, "down", user), user),
    createDetector: (arena, parameters, user) =>
      new Detector(arena, parameters, tablesFor(arena, parameters, "down", user), user),
  },
};
