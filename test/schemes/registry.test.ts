import { expect, test } from "vitest";
import { InputError } from "../../src/common/errors.js";
import { SCHEMES, schemeNamed } from "../../src/schemes/registry.js";

test.each(SCHEMES)("$name is found by name, and its defaults fit together", (scheme) => {
  expect(schemeNamed(scheme.name)).toBe(scheme);
  expect(() => scheme.check(scheme.parameters.parse({}))).not.toThrow();
});

test("an unknown name is refused with the valid ones", () => {
  expect(() => schemeNamed("cdma")).toThrow(InputError);
  expect(() => schemeNamed("cdma")).toThrow(/valid: .*ci-dscdma/);
});
