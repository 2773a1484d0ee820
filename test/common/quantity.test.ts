import { expect, test } from "vitest";
import { formatQuantity, parseQuantity } from "../../src/common/quantity.js";

test.each([
  ["915M", 915e6],
  ["2.4GHz", 2.4e9],
  [" 915 MHz ", 915e6],
  ["915mhz", 915e6],
  ["7.68e6", 7.68e6],
  ["7.68Msps", 7.68e6],
  ["1.1M", 1_100_000],
  ["-30k", -30e3],
  ["−11", -11],
  ["3us", 3e-6],
  ["310ns", 310e-9],
  ["5ms", 5e-3],
  ["20dB", 20],
  ["33ppm", 33],
  ["120km/h", 120],
  [".5", 0.5],
])("%s is %d", (text, value) => {
  expect(parseQuantity(text)).toBe(value);
});

test.each([
  ["2,4G", /comma/],
  ["", /empty/],
  ["0x10", /hexadecimal/],
  ["Infinity", /finite/],
  ["1e999", /finite/],
  ["fast", /not a number/],
  ["12Q", /suffix/],
  ["1.2.3", /suffix/],
])("%j is refused with its cause", (text, cause) => {
  expect(() => parseQuantity(text)).toThrow(cause);
});

test("a quantity is written with the prefix of its rounded value", () => {
  expect(formatQuantity(7.68e6, "sps")).toBe("7.68 Msps");
  expect(formatQuantity(-61_003, "Hz")).toBe("-61 kHz");
  expect(formatQuantity(999_999, "Hz")).toBe("1 MHz");
  expect(formatQuantity(0, "bit/s")).toBe("0 bit/s");
});
