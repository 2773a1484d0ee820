import { expect, test } from "vitest";
import { Random } from "../../../src/dsp/random.js";
import { energyOf } from "../../../src/dsp/vector.js";
import { ciDscdma } from "../../../src/schemes/ci-dscdma/index.js";
import { CONV12 } from "../../../src/schemes/ci-dscdma/parameters.js";
import { chipMap, fillBitMap, fillScrambler } from "../../../src/schemes/ci-dscdma/patterns.js";
import { plainEncode } from "../../fec/oracle.js";
import { arena, HSDPA, ovsf, parametersOf } from "./support.js";

/** The descrambled rails of a packet, stacked, less what plain spreading makes of its data. */
function beyondData(parameters) {
  const { codes, spreading, packetChips, fec, key } = parameters;
  const modulator = ciDscdma.chips.createModulator(arena, parameters);
  let bits = [...new Random(1).bits(modulator.bits[0])];
  modulator.modulate();
  if (fec === "conv12") {
    const coded = plainEncode(CONV12, bits);
    bits = Array.from(fillBitMap(key, new Int32Array(coded.length)), (index) => coded[index]);
  }
  const stacked = new Float64Array(2 * packetChips);
  const symbols = packetChips / spreading;
  for (let k = 0; k < codes; k++) {
    const code = ovsf(spreading, spreading - codes + k);
    for (let j = 0; j < stacked.length; j++) {
      const bit =
        bits[2 * (k * symbols + Math.floor((j % packetChips) / spreading)) + Number(j >= packetChips)];
      stacked[j] += ((1 - 2 * bit) * code[j % spreading]) / Math.sqrt(2 * spreading);
    }
  }
  const [d, s] = [modulator.chips, fillScrambler(key, arena.iq(packetChips))];
  const rails = [
    ...d.re.map((_, n) => d.re[n] * s.re[n] + d.im[n] * s.im[n]),
    ...d.re.map((_, n) => d.im[n] * s.re[n] - d.re[n] * s.im[n]),
  ];
  const rest = Array.from(chipMap(parameters), (source, j) => rails[j] - stacked[source]);
  return { rest, power: energyOf(d, 0, packetChips) / packetChips };
}

test.each([
  "",
  HSDPA,
  "interleaver=none spreading=4 codes=4 packetChips=20",
  "interleaver=perfect spreading=8 codes=3 packetChips=72 key=7",
  "spreading=256 codes=100 packetChips=768 L=8 Q=64 pilotPower=1",
])("'%s' sends the data and a constant pilot, at the stated power", (settings) => {
  const parameters = parametersOf(settings);
  const format = ciDscdma.chips.format(parameters);
  const { rest, power } = beyondData(parameters);
  const level = Math.sqrt((parameters.pilotPower * parameters.codes) / parameters.spreading / 2);
  expect(Math.max(...rest.map((value) => Math.abs(value - level)))).toBeLessThan(1e-5);
  expect(format.pilotPower).toBeCloseTo(2 * level ** 2, 9);
  expect(power).toBeCloseTo(format.meanPower, 5);
});

test.each([0, 0.2])("with pilotPower=%d the common channel has its own code", (pilotPower) => {
  const parameters = parametersOf(`codes=8 commonPower=1 pilotPower=${pilotPower}`);
  const { rest, power } = beyondData(parameters);
  const code = ovsf(256, pilotPower > 0 ? 1 : 0);
  const signs = rest.map(
    (value, j) => Math.round(2e3 * (value - Math.sqrt(pilotPower / 4)) * code[j % 256]) / 1e3,
  );
  expect(new Set(signs)).toEqual(new Set([1, -1]));
  expect(signs.every((sign, j) => sign === signs[j - (j % 256)])).toBe(true);
  expect(power).toBeCloseTo(ciDscdma.chips.format(parameters).meanPower, 5);
});
