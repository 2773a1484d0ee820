import { expect, test } from "vitest";
import { exactly } from "../../../src/schemes/estimate.js";
import { SCHEMES } from "../../../src/schemes/registry.js";
import { CATALOGUE, entriesNamed } from "../../../src/sweep/reproduce/catalogue.js";
import { outcomeOf } from "../../../src/sweep/reproduce/outcome.js";
import { planOf } from "../../../src/sweep/reproduce/plan.js";
import { plotSvgOf } from "../../../src/sweep/reproduce/report.js";

/** The outcome of a run that learnt nothing. */
function blankOutcomeOf(entry, quick) {
  const mode = { quick, seed: 1 };
  const curves = planOf(entry, mode).map((planned) => ({
    ...planned,
    measurements: planned.readings.map((reading) => ({
      reading,
      rate: exactly(0, 1),
      errors: 0,
      units: 1,
      trials: 1,
    })),
  }));
  return outcomeOf(entry, curves, mode, "test");
}

test("names are unique, and every claim belongs to an experiment", () => {
  const names = [
    "all",
    ...SCHEMES.map(({ name }) => name),
    ...CATALOGUE.map(({ experiment }) => experiment.name),
  ];
  expect(names.filter((name, n) => names.indexOf(name) < n)).toEqual([]);
  const claims = SCHEMES.flatMap((scheme) => scheme.claims ?? []);
  expect(CATALOGUE.flatMap((entry) => entry.claims)).toHaveLength(claims.length);
});

test.each(CATALOGUE.map((entry) => [entry.experiment.name, entry]))(
  "%s can be planned, judged and drawn",
  (_, entry) => {
    for (const quick of [true, false])
      expect(plotSvgOf(blankOutcomeOf(entry, quick))).not.toMatch(/NaN|Infinity|undefined/);
  },
);

test("without evidence, ci-dscdma decides only the claim that is computed exactly", () => {
  const claims = entriesNamed("ci-dscdma").flatMap((entry) => blankOutcomeOf(entry, true).claims);
  expect(claims).toHaveLength(11);
  const decided = claims.filter(({ verdict }) => verdict !== "undecided");
  expect(decided).toMatchObject([{ measured: "8, 12, 14 codes", verdict: "holds" }]);
});
