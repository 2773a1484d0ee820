import { afterEach, expect, test } from "vitest";
import { parseTaps } from "../../../src/channel/taps.js";
import { Arena } from "../../../src/dsp/arena.js";
import { energyOf } from "../../../src/dsp/vector.js";
import { UplinkFading } from "../../../src/schemes/ofdm-cdma/fading.js";
import { ofdmCdma } from "../../../src/schemes/ofdm-cdma/index.js";

const arena = new Arena();
afterEach(() => arena.release());

/** The BER after each pass. */
function ratesOf(keys, ebn0Db, frames, multipath = undefined) {
  const parameters = ofdmCdma.parameters.parse(keys);
  const link = ofdmCdma.createIdealLink(arena, parameters, { seed: 1, multipath });
  const rates = new Array(link.iterations).fill(0);
  for (let frame = 0; frame < frames; frame++) {
    link.runTrial(frame, ebn0Db);
    link.bitErrors.forEach((errors, n) => {
      rates[Math.floor(n / parameters.users)] += errors / (frames * parameters.users * parameters.infoBits);
    });
  }
  return rates;
}

function expectNear(rate, reference) {
  expect(Math.abs(Math.log(rate / reference))).toBeLessThan(Math.log(1.5));
}

test("every pass is counted, and cancellation reaches the reference rates", () => {
  const rates = ratesOf({ receiver: "pic", users: 32 }, 4, 21);
  expect(rates).toHaveLength(4);
  expect(rates).toEqual(rates.toSorted((a, b) => b - a));
  expectNear(rates[1], 3.61e-3);
});

test("one user has the reference rates on AWGN, given either way, and on four paths", () => {
  const one = { receiver: "sud", users: 1 };
  expectNear(ratesOf({ ...one, paths: 0 }, 2, 490)[0], 4.89e-3);
  expectNear(ratesOf(one, 2, 490, { paths: parseTaps("0:0:steady"), dopplerHz: 0 })[0], 4.89e-3);
  expectNear(ratesOf(one, 2, 180)[0], 1.59e-2);
});

test("block fading costs the code its diversity, as do the same paths in seconds", () => {
  const one = { receiver: "sud", users: 1, chipRate: 1e6 };
  const [block] = ratesOf({ ...one, fading: "block" }, 4, 1500);
  expect(block).toBeGreaterThan(20 * 2.15e-4);
  expectNear(ratesOf(one, 4, 1500, { paths: parseTaps("0:0,1us:0,2us:0,3us:0"), dopplerHz: 0 })[0], block);
});

test("a moving channel has unit power and the Jakes correlation", () => {
  const parameters = ofdmCdma.parameters.parse({ users: 200, infoBits: 60 });
  // 240 Hz is 0.02 cycles a symbol, and J0(2π·0.2) = 0.6425.
  const fading = new UplinkFading(arena, parameters, {
    paths: parseTaps("0:0,2.5us:-1,7us:-2"),
    dopplerHz: 240,
  });
  fading.draw(1);
  const { re, im } = fading.known.response;
  const lag = fading.known.startOf(10);
  let product = 0;
  for (let n = lag; n < re.length; n++) product += re[n] * re[n - lag] + im[n] * im[n - lag];
  const power = energyOf({ re, im }, 0, re.length) / re.length;
  expect(power).toBeCloseTo(1, 0.8);
  expect(product / (re.length - lag) / power).toBeCloseTo(0.6425, 1);
});

test("too many users for zf, and paths beyond the prefix, are refused", () => {
  expect(() => ratesOf({ receiver: "zf", users: 33 }, 5, 1)).toThrow(/at most 32 users/);
  expect(() => ratesOf({}, 5, 1, { paths: parseTaps("0:0,20us:0"), dopplerHz: 0 })).toThrow(/cyclic prefix/);
});
