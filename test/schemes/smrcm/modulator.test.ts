import { expect, test } from "vitest";
import { InputError } from "../../../src/common/errors.js";
import { Amplifier, rapp } from "../../../src/schemes/smrcm/amplifier.js";
import { smrcm } from "../../../src/schemes/smrcm/index.js";
import { layersOf } from "../../../src/schemes/smrcm/layers.js";
import { formatOf } from "../../../src/schemes/smrcm/parameters.js";
import { arena, correlation, power } from "../../dsp/signals.js";
import { plainEncode } from "../../fec/oracle.js";
import { largestDifference, parametersOf, permutationsOf, sentFrame } from "./support.js";

test.each([
  ["mode=usm", 192, 192, 192],
  ["mode=uep", 124, 256, 256],
  ["mode=eep", 188, 188, 384],
  ["", 124, 252, 384],
  ["constraint=3", 126, 254, 384],
  ["constraint=7 blockScale=4", 506, 1018, 1536],
])("%s has blocks of %i and %i bits", (settings, high, low, codedBits) => {
  const parameters = parametersOf(`users=2 ${settings}`);
  expect(smrcm.slots(parameters)).toEqual(
    [0, 1].flatMap((user) => [
      { user, layer: "high", infoBits: high },
      { user, layer: "low", infoBits: low },
    ]),
  );
  expect(formatOf(parameters).chipCount).toBe(32 * codedBits);
});

test.each([
  ["eep", 0, "1101100011110111"],
  ["smrcm", 0, "111011010111001110100111"],
  ["smrcm", 1, "110100111011"],
])("%s codes 1011 on layer %i as %s", (mode, slot, word) => {
  const { code } = layersOf(parametersOf(`mode=${mode}`))[slot];
  expect(plainEncode(code, [1, 0, 1, 1]).join("")).toBe(word);
});

test.each([
  "",
  "mode=usm users=1 spreading=2",
  "mode=uep spreading=6 key=9",
  "constraint=7 lpPowerDb=3 users=3",
])("the chips are the sum of the interleaved layers: %s", (settings) => {
  const parameters = parametersOf(settings);
  const { bits, chips } = sentFrame(parameters);
  const ratio = 10 ** (parameters.lpPowerDb / 10);
  const expected = new Float64Array(chips.re.length);
  permutationsOf(parameters).forEach((permutation, slot) => {
    const { code } = layersOf(parameters)[slot];
    const coded = code ? plainEncode(code, [...bits[slot]]) : bits[slot];
    const beta = Math.sqrt((slot % 2 ? 2 * ratio : 2) / (1 + ratio));
    permutation.forEach((source, j) => {
      expected[j] += beta * (1 - 2 * coded[Math.floor(source / parameters.spreading)]) * (-1) ** source;
    });
  });
  expect(largestDifference(chips.re, expected)).toBeLessThan(1e-5);
  expect(chips.im.every((value) => value === 0)).toBe(true);
});

test("Rapp's curve and the gain that restores the power have their known values", () => {
  expect([0.5, 1, -2].map((x) => rapp(x, 3).toFixed(6))).toEqual(["0.498710", "0.890899", "-0.997419"]);
  expect(rapp(50, 1000)).toBeCloseTo(1, 9);
  expect(new Amplifier(arena, parametersOf()).gain).toBeCloseTo(1.427499, 6);
});

test.each(["rappP=3", "rappP=100 iboDb=-3", "rappP=1 iboDb=4 lpPowerDb=5"])(
  "the amplifier, %s",
  (settings) => {
    const parameters = parametersOf(settings);
    const saturation = Math.sqrt(8 * 10 ** (parameters.iboDb / 10));
    const expected = sentFrame(parameters).chips.re.map(
      (x) => saturation * rapp(x / saturation, parameters.rappP),
    );
    const raw = sentFrame(parametersOf(`${settings} hpa=rapp ebRef=in`)).chips;
    expect(largestDifference(raw.re, expected)).toBeLessThan(1e-4);
    expect(power(sentFrame(parametersOf(`${settings} hpa=rapp`)).chips) / 8).toBeCloseTo(1, 1);
  },
);

test("the scrambler makes the signal circular, and the pilot has its share of the power", () => {
  const { chips } = sentFrame(parametersOf("scrambler=qpsk pilotPower=0.25"));
  const mirror = correlation(chips, { re: chips.re, im: chips.im.map((value) => -value) });
  expect(power(chips) / 10).toBeCloseTo(1, 1);
  expect(Math.hypot(mirror.re, mirror.im) / 10).toBeLessThan(0.04);
});

test.each([
  ["spreading=15", /spreading must be even, such as 16/],
  ["users=64 blockScale=8", /at most 65536 chips, got 98304/],
  ["", /scrambler=none runs only at the ideal level/],
  ["scrambler=qpsk hpa=rapp ebRef=in", /ebRef=in runs only at the ideal level/],
])("refuses %s for the air", (settings, message) => {
  const parameters = parametersOf(settings);
  const prepare = () => [smrcm.check(parameters), smrcm.chips.format(parameters)];
  expect(prepare).toThrow(InputError);
  expect(prepare).toThrow(message);
});
