import { expect, test } from "vitest";
import { tabulatedTail } from "../../../src/schemes/switched-mccdma/gaussian-tail.js";
import { fillStride } from "../../../src/schemes/switched-mccdma/interleavers.js";
import { massCodebook } from "../../../src/schemes/switched-mccdma/mass.js";
import { tapAmplitudesOf } from "../../../src/schemes/switched-mccdma/parameters.js";
import { Precoder } from "../../../src/schemes/switched-mccdma/precoder.js";
import { Selector } from "../../../src/schemes/switched-mccdma/selector.js";
import { Tables } from "../../../src/schemes/switched-mccdma/tables.js";
import { ResponseBuilder } from "../../../src/schemes/switched-mccdma/taps.js";
import { gaussianTail } from "../../../src/schemes/theory.js";
import { arena, parametersOf } from "./support.js";

const NOISE_POWER = 0.25;

/** 4 users and 2 antennas with h[k,a,l] = √p_l·exp(j·(1 + k + 4a + 8l)³). */
function example(keys) {
  const parameters = parametersOf({ users: 4, antennas: 2, codes: "fixed", ...keys });
  const tables = new Tables(arena, parameters);
  for (const [user, word] of [0x1d2b, 0x7a11, 0xc6e5, 0x3f48].entries()) tables.setCode(user, word);
  const taps = arena.iq(24);
  for (let at = 0; at < 24; at++) {
    const [k, a, l] = [Math.floor(at / 6), Math.floor(at / 3) % 2, at % 3];
    taps.re[at] = tapAmplitudesOf(parameters)[l] * Math.cos((1 + k + 4 * a + 8 * l) ** 3);
    taps.im[at] = tapAmplitudesOf(parameters)[l] * Math.sin((1 + k + 4 * a + 8 * l) ** 3);
  }
  const precoder = new Precoder(arena, parameters);
  ResponseBuilder.forTaps(arena, 8, 3).build(taps, precoder.channel, 0);
  precoder.compute(NOISE_POWER);
  const selector = new Selector(arena, parameters, tables);
  selector.prepare(NOISE_POWER, 0);
  return { selector, tables, response: parameters.link === "up" ? precoder.channel : precoder.predict() };
}

test.each([
  ["up", 1, [26.432, 21.467, 0.70518, -1.4268e-3]],
  ["up", 3, [29.299, 19.366, 0.85421, -8.0017e-5]],
  ["down", 16, [25.21, 22.404, 0.76148, -1.6658e-3]],
  ["down", 3, [23.952, 20.694, 0.74196, -1.9621e-3]],
])("the four scores match an independent simulation: %s, stride %i", (link, stride, scores) => {
  for (const [rule, select] of ["sumSinr", "sumSinrMf", "maxMin", "minBer"].entries()) {
    const { selector, response } = example({ link, select });
    const score = selector.score(response, 0, fillStride(stride, arena.i32(128)));
    expect(Math.abs(score / scores[rule] - 1), select).toBeLessThan(1e-3);
  }
});

test("the best score wins, and the lowest index on a tie", () => {
  const { selector, tables, response } = example({ link: "up", indexBits: 4 });
  const scores = tables.orders.map((order) => selector.score(response, 0, order));
  const best = selector.best(response, 0);
  expect(scores[best]).toBe(Math.max(...scores));
  for (const order of tables.orders.slice(3)) order.set(tables.orders[best]);
  expect(selector.best(response, 0)).toBe(Math.min(best, 3));
});

test("mass keeps distinct candidates in an order of its own, which a smaller index shares", () => {
  const keys = { link: "up", users: 3, antennas: 1, interleaver: "mass", candidates: 16 };
  const ranked = massCodebook(parametersOf({ ...keys, indexBits: 4 }), 0.1).map(String);
  const drawn = new Tables(arena, parametersOf(keys), 16).orders.map(String);
  expect(ranked).not.toEqual(drawn);
  expect(ranked.toSorted()).toEqual(drawn.toSorted());
  expect(massCodebook(parametersOf(keys), 0.1).map(String)).toEqual(ranked);
});

test("the tabulated tail follows Q(x) far out", () => {
  for (let x = 0; x < 36; x += 0.173) expect(tabulatedTail(x) / gaussianTail(x)).toBeCloseTo(1, 4);
  expect(tabulatedTail(Infinity)).toBe(0);
});
