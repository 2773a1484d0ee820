import { expect, test } from "vitest";
import { InputError } from "../../../src/common/errors.js";
import { ciDscdma } from "../../../src/schemes/ci-dscdma/index.js";
import { arena, parametersOf } from "./support.js";

test.each([
  ["codes=13", /at most 12 .*L=4/],
  ["codes=9 L=2", /at most 8/],
  ["codes=16 L=64", /at most 15/],
  ["spreading=4", /at most 3/],
  ["codes=17 interleaver=perfect", /at most 16/],
  ["codes=16 interleaver=none pilotPower=0.1", /at most 15 .*pilot/],
  ["spreading=256 codes=255 interleaver=none pilotPower=0.1 commonPower=0.1", /at most 254/],
  ["Q=256 pilotPower=0.1 commonPower=0.1", /at most 128/],
  ["packetChips=1000", /multiple of spreading=16, such as 1008/],
  ["packetChips=96 Q=64", /multiple of Q=64/],
  ["packetChips=64 codes=1 fec=conv12", /too few symbols/],
  ["receiver=turbo", /needs fec=conv12/],
])("%s is refused", (settings, message) => {
  const parameters = parametersOf(settings);
  expect(() => ciDscdma.check(parameters)).toThrow(InputError);
  expect(() => ciDscdma.createIdealLink(arena, parameters, { seed: 1 })).toThrow(message);
});

test.each([
  "codes=12",
  "codes=16 interleaver=none",
  "codes=16 interleaver=perfect commonPower=1",
  "Q=256 pilotPower=1",
])("%s is allowed", (settings) => expect(() => ciDscdma.check(parametersOf(settings))).not.toThrow());

test.each(["mfb", "mfbMrc"])("%s cannot go on the air", (receiver) => {
  const parameters = parametersOf(`receiver=${receiver}`);
  expect(() => ciDscdma.chips.format(parameters)).toThrow(InputError);
  expect(() => ciDscdma.chips.createDetector(arena, parameters)).toThrow(/rake, paper, weighted, turbo$/);
});

test("a packet holds 960 bits a code, or 480 less the tail", () => {
  expect(ciDscdma.slots(parametersOf(""))).toEqual([{ user: 0, infoBits: 9600 }]);
  expect(ciDscdma.slots(parametersOf("fec=conv12"))).toEqual([{ user: 0, infoBits: 4796 }]);
});
