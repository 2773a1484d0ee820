import { expect, test } from "vitest";
import * as z from "zod";
import { choice, powerOfTwo, real } from "../../src/common/parameters.js";
import { applySettings } from "../../src/common/settings.js";

const schema = z.object({
  offset: real("", { min: -1e5, max: 1e5, default: 0 }),
  spreading: powerOfTwo("", { min: 4, max: 16, default: 16 }),
  rate: choice("", ["1/2", "1"], "1/2"),
  feedback: choice("", ["on", "off"], "on"),
  weights: z.array(z.number().max(2, "must be at most 2")).default([1]),
  taps: z.array(z.tuple([z.number(), z.number()])).default([]),
});

test.each([
  ["offset", "-61k", -61e3],
  ["spreading", "8", 8],
  ["rate", "1", "1"],
  ["rate", 1, "1"],
  ["feedback", "OFF", "off"],
  ["feedback", false, "off"],
  ["weights", "0.8,1", [0.8, 1]],
  ["weights", "[0.8, 1]", [0.8, 1]],
  ["weights", "0.5", [0.5]],
  ["weights", 0.5, [0.5]],
  ["weights", "[]", []],
  ["taps", "[[0,0]]", [[0, 0]]],
  ["taps", [["3us", "-3dB"]], [[3e-6, -3]]],
])("%s=%j becomes %j", (key, written, value) => {
  expect(applySettings(schema, { [key]: written })).toEqual({ ...schema.parse({}), [key]: value });
});

test.each([
  [{ ofset: 1 }, /"x.ofset" \(did you mean x.offset\?\); valid: x.offset, x.spreading/],
  [{ toString: 1 }, /unknown key "x.toString"; valid/],
  [{ offset: "2M" }, /x.offset must be a number from -100000 to 100000, got "2M"/],
  [{ offset: "2,4k" }, /x.offset must be .*comma/],
  [{ offset: "" }, /empty/],
  [{ spreading: "5" }, /x.spreading must be one of 4, 8, 16, got "5"/],
  [{ weights: "1,3" }, /x.weights must be at most 2/],
])("%j is refused", (values, message) => {
  expect(() => applySettings(schema, values, "x.")).toThrow(message);
});
