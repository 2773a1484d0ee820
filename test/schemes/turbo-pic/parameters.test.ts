import { expect, test } from "vitest";
import { InputError } from "../../../src/common/errors.js";
import { CodeSet } from "../../../src/schemes/turbo-pic/codes.js";
import { turboPic } from "../../../src/schemes/turbo-pic/index.js";
import { stagesOf } from "../../../src/schemes/turbo-pic/parameters.js";
import { arena, parametersOf, sum } from "./support.js";

function codesOf(settings: Record<string, unknown>, frame: number) {
  const parameters = parametersOf(settings);
  const set = new CodeSet(arena, parameters);
  set.select(frame);
  return Array.from({ length: parameters.users }, (_, user) => {
    const code = new Float32Array(parameters.spreading);
    set.read(user, code);
    return code;
  });
}

test.each([
  [{}, [0.8, 1], 4],
  [{ receiver: "tpic" }, [1], 1],
  [{ weights: "0.6,0.8", alpha: "2" }, [0.6, 0.8], 2],
  [{ receiver: "tpic", weights: "0.9" }, [0.9], 1],
  [{ weights: "[0.5,1]", alpha: "auto" }, [0.5, 1], 4],
])("weights and alpha follow the receiver unless given: %o", (settings, weights, alpha) => {
  expect(stagesOf(parametersOf(settings))).toEqual({ weights, alpha });
});

test.each(["0,1", "", "heavy", "0.8,3"])("weights=%s is refused with the rule", (weights) => {
  expect(() => parametersOf({ weights })).toThrow(/weights must be auto or a list/);
});

test.each([
  { users: 16, spreading: 5, rhoMax: 0.6 },
  { users: 16, spreading: 16, rhoMax: 0.25 },
  { users: 8, spreading: 8, rhoMax: 0 },
  { users: 20, spreading: 70, rhoMax: 0.2 },
])("codes have unit energy, and reach rhoMax but do not pass it: %o", (settings) => {
  turboPic.check(parametersOf(settings));
  const codes = codesOf(settings, 5);
  const overlap = (a: Float32Array, b: Float32Array) => Math.abs(sum(a.map((chip, c) => chip * b[c])));
  for (const code of codes) expect(overlap(code, code)).toBeCloseTo(1, 5);
  const overlaps = codes.flatMap((a, i) => codes.slice(0, i).map((b) => overlap(a, b)));
  expect(Math.max(...overlaps)).toBeCloseTo(settings.rhoMax, 5);
});

test("codes follow the frame and the key, or the key alone", () => {
  expect(codesOf({}, 1)).toEqual(codesOf({}, 1));
  expect(codesOf({}, 1)).not.toEqual(codesOf({}, 2));
  expect(codesOf({ codes: "fixed" }, 1)).toEqual(codesOf({ codes: "fixed" }, 2));
  expect(codesOf({ codes: "fixed" }, 1)).not.toEqual(codesOf({ codes: "fixed", key: 2 }, 1));
});

test.each([
  { users: 17, spreading: 5, rhoMax: 0.6 },
  { users: 2, spreading: 5, rhoMax: 0.1 },
  { users: 2, spreading: 1 },
  { users: 200, spreading: 256, rhoMax: 0 },
])("a code set that cannot be drawn is refused: %o", (settings) => {
  expect(() => turboPic.check(parametersOf(settings))).toThrow(/^cannot draw \d+ codes/);
});

test("the air takes neither equal correlations nor a terminal beyond the last", () => {
  expect(() => turboPic.array?.format(parametersOf({ codes: "equal" }))).toThrow(/only at the ideal level/);
  expect(() => turboPic.array?.createModulator(arena, parametersOf(), 8)).toThrow(InputError);
});
