import { expect, test } from "vitest";
import { powerFromDb } from "../../../src/common/units.js";
import { deriveSeed } from "../../../src/dsp/random.js";
import { ciDscdma } from "../../../src/schemes/ci-dscdma/index.js";
import { arena, parametersOf } from "./support.js";

/** The bit error rate after each stage. */
function errorRates(settings, ebn0Db, packets, multipath) {
  const parameters = parametersOf(settings);
  const link = ciDscdma.createIdealLink(arena, parameters, { seed: 1, multipath });
  const errors = Array(link.iterations).fill(0);
  for (let packet = 0; packet < packets; packet++) {
    link.runTrial(deriveSeed(1, packet), ebn0Db);
    for (const [stage, count] of link.bitErrors.entries()) errors[stage] += count;
  }
  return errors.map((count) => count / (packets * ciDscdma.slots(parameters)[0].infoBits));
}

function expectWithin(rate, reference, factor) {
  expect(rate).toBeGreaterThan(reference / factor);
  expect(rate).toBeLessThan(reference * factor);
}

/** Q(√(2·Eb/N0)) at 6 dB. */
const QPSK_AT_6_DB = 2.388e-3;
const rayleighRate = (snr) => (1 - Math.sqrt(snr / (1 + snr))) / 2;

// Each has about 4600 independent errors, so 6 % is four standard errors.
test.each([
  ["stages=1", 200],
  ["stages=1 commonPower=1 eq=fde", 200],
  ["stages=1 pilotPower=1 commonPower=1 eq=fde", 200],
  ["stages=1 pilotPower=1 interleaver=perfect eq=fde", 200],
  ["receiver=rake spreading=4 codes=3 eq=fde", 167],
  ["receiver=mfbMrc spreading=128 codes=80 eq=fde", 200],
])("on awgn %s follows the QPSK curve", (settings, packets) => {
  expectWithin(errorRates(`channel=awgn ${settings}`, 6, packets)[0], QPSK_AT_6_DB, 1.06);
});

// References from an independent simulation; a factor is 3.5 standard errors of both runs, plus 4 %.
test("each stage on the fixed channel", () => {
  const rates = errorRates("channel=fixed", 7, 200);
  expect(rates).toHaveLength(4);
  expectWithin(rates[0], 2.02e-2, 1.1);
  expectWithin(rates[1], 3.23e-3, 1.1);
  expectWithin(rates[3], 1.22e-3, 1.15);
});

test.each([
  ["channel=awgn interleaver=perfect commonPower=1 stages=1", 6, 1.24e-1, 200, 1.1],
  ["channel=fixed interleaver=none", 7, 4.15e-3, 200, 1.15],
  ["channel=fixed fec=conv12", 3, 1.76e-2, 200, 1.15],
  ["channel=fixed fec=conv12 receiver=turbo eq=fde", 3, 1.87e-3, 200, 1.35],
  ["interleaver=none receiver=rake", 8, 6.0e-2, 1000, 1.1],
  ["receiver=weighted eq=fde", 10, 1.37e-3, 1000, 1.55],
])("%s at %i dB", (settings, ebn0Db, reference, packets, factor) => {
  expectWithin(errorRates(settings, ebn0Db, packets).at(-1), reference, factor);
});

// Short packets make for many independent fades; 10 % is about four standard errors.
test("mfb without interleaving is the matched-filter bound of six Rayleigh paths", () => {
  const powers = [0, -1, -9, -10, -15, -20].map(powerFromDb);
  const snrs = powers.map((power) => (power * powerFromDb(6)) / powers.reduce((a, b) => a + b));
  const weight = (own) =>
    snrs.reduce((product, other) => (other === own ? product : (product * own) / (own - other)), 1);
  const bound = snrs.reduce((sum, snr) => sum + weight(snr) * rayleighRate(snr), 0);
  expect(bound).toBeCloseTo(1.589e-2, 5);
  expectWithin(errorRates("receiver=mfb interleaver=none eq=fde packetChips=160", 6, 8000)[0], bound, 1.1);
});

test("a given multipath takes the place of the scheme's channel", () => {
  const flat = { paths: [{ delaySeconds: 1e-7, power: 1, steadyShare: 0, phaseRad: 0 }], dopplerHz: 0 };
  const [rate] = errorRates("channel=awgn stages=1 eq=fde packetChips=160", 6, 8000, flat);
  expectWithin(rate, rayleighRate(powerFromDb(6)), 1.1);
});

test("a trial depends on its seed alone", () => {
  const link = ciDscdma.createIdealLink(arena, parametersOf("commonPower=0.3 receiver=weighted"), {
    seed: 1,
  });
  const [first, other, again] = [5, 6, 5].map((seed) => {
    link.runTrial(seed, 4);
    return [...link.bitErrors];
  });
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});
