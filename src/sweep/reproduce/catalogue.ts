import { unknownName } from "../../common/settings.js";
import type { Claim, Experiment } from "../../schemes/experiment.js";
import { SCHEMES } from "../../schemes/registry.js";
import type { Parameters, Scheme } from "../../schemes/scheme.js";

const EVERYTHING = "all";

export interface Entry {
  readonly scheme: Scheme;
  readonly experiment: Experiment<Parameters>;
  readonly claims: readonly Claim<Parameters>[];
}

export const CATALOGUE: readonly Entry[] = SCHEMES.flatMap((scheme) =>
  (scheme.experiments ?? []).map((experiment) => ({
    scheme,
    experiment,
    claims: (scheme.claims ?? []).filter((claim) => claim.experiment === experiment.name),
  })),
);

/** `name` is an experiment, a scheme, or "all". */
export function entriesNamed(name: string): Entry[] {
  const namesOf = ({ scheme, experiment }: Entry): string[] => [EVERYTHING, scheme.name, experiment.name];
  const entries = CATALOGUE.filter((entry) => namesOf(entry).includes(name));
  if (entries.length === 0) throw unknownName("experiment", name, [...new Set(CATALOGUE.flatMap(namesOf))]);
  return entries;
}
