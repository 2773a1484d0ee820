import { expect, test } from "vitest";
import { RECEIVER_NAMES } from "../../../src/schemes/turbo-pic/parameters.js";
import { detect } from "./oracle.js";
import { arena, sendFrame, sum } from "./support.js";

const SMALL = { users: 5, antennas: 2, spreading: 3, rhoMax: 1, infoBits: 41 };
const CODED_BITS = 94;
const SEGMENT_BITS = 15;
const range = (length: number) => Array.from({ length }, (_, n) => n);

/** y and R from their definitions. */
function combinedOf({ detector, received }: ReturnType<typeof sendFrame>) {
  const { users, antennas, spreading } = SMALL;
  const codes = range(users).map(() => new Float32Array(spreading));
  for (const user of range(users)) detector.readCode(user, codes[user]);
  const overRails = (f: (rail: "re" | "im", antenna: number) => number) =>
    sum(range(antennas).map((a) => f("re", a) + f("im", a)));
  const gain = (rail: "re" | "im", segment: number, user: number, antenna: number) =>
    detector.gains[rail][(segment * users + user) * antennas + antenna];
  const segmentOf = (bit: number) => Math.floor(bit / SEGMENT_BITS);
  const y = range(CODED_BITS).map((n) =>
    codes.map((code, i) =>
      overRails(
        (rail, a) =>
          gain(rail, segmentOf(n), i, a) *
          sum(code.map((chip, c) => chip * received[a][rail][n * spreading + c])),
      ),
    ),
  );
  const matrices = range(detector.segmentCount).map((s) =>
    codes.map((own, i) =>
      codes.map(
        (other, k) =>
          sum(own.map((chip, c) => chip * other[c])) *
          overRails((rail, a) => gain(rail, s, i, a) * gain(rail, s, k, a)),
      ),
    ),
  );
  return { y, correlations: y.map((_, n) => matrices[segmentOf(n)]) };
}

test.each([
  ...RECEIVER_NAMES.map((receiver) => ({ receiver })),
  { receiver: "mwpic", tanh: "lut8" },
  { receiver: "mwpic", weights: "0.5,0.7,0.9", alpha: 1.5 },
  { receiver: "tpic", weights: "0.7" },
  { receiver: "soft-pic", tanh: "lut8" },
  { receiver: "wl-turbo", feedback: "extrinsic" },
])("three rounds from chips follow the equations: %o", (settings) => {
  const frame = sendFrame(
    { ...SMALL, ...settings, decoder: "max-log" },
    { noisePower: 3, segmentBits: SEGMENT_BITS },
  );
  const { y, correlations } = combinedOf(frame);
  const expected = detect(frame.parameters, y, correlations, 1.5);
  for (let round = 0; round < 3; round++) frame.detector.iterate();
  const soft = new Float32Array(CODED_BITS);
  const variances = range(SMALL.users).map((user) => {
    const variance = frame.detector.readSoftBits(user, soft);
    for (const [n, mean] of soft.entries()) expect(mean).toBeCloseTo(Math.tanh(expected[n][user] / 2), 2);
    expect(variance).toBeCloseTo(1 - sum(soft.map((mean) => mean ** 2)) / CODED_BITS, 5);
    return variance;
  });
  expect(Math.max(...variances)).toBeGreaterThan(0.05);
});

test.each(RECEIVER_NAMES)("%s treats absent users as if there were none", (receiver) => {
  const settings = { ...SMALL, receiver };
  const { detector, received } = sendFrame(settings, { noisePower: 2, absent: [4] });
  const fewer = sendFrame({ ...settings, users: 4 }, { noisePower: 2 }).detector;
  for (const rail of ["re", "im"] as const) fewer.gains[rail].set(detector.gains[rail].subarray(0, 8));
  fewer.combine(received);
  const [soft, expected] = [detector, fewer].map((either) => {
    for (let round = 0; round < 3; round++) either.iterate();
    const out = new Float32Array(CODED_BITS);
    either.readSoftBits(1, out);
    return out;
  });
  for (const [n, mean] of soft.entries()) expect(mean).toBeCloseTo(expected[n], 4);
  detector.readSoftBits(4, soft);
  expect(soft.every((mean) => mean === 0)).toBe(true);
});

test.each(["tpic", "soft-pic", "wl-turbo"])(
  "%s cancels confirmed users exactly, and keeps their bits",
  (receiver) => {
    const { detector, modulators, errors } = sendFrame(
      { receiver, users: 9, antennas: 1, spreading: 2, rhoMax: 1 },
      { noisePower: 1e-4 },
    );
    for (let user = 0; user < 8; user++) {
      detector.bits[user].set(modulators[user].bits);
      detector.confirm(user);
    }
    const chips = arena.f32(modulators[3].chips.re.length);
    detector.readSoftChips(3, chips);
    expect(chips).toEqual(modulators[3].chips.re);
    detector.iterate();
    expect(sum(errors())).toBe(0);
    const symbols = arena.iq(100);
    expect(detector.readSymbols(8, symbols)).toBe(100);
    const spread = Math.sqrt(sum(symbols.re.map((symbol) => (Math.abs(symbol) - 1) ** 2)) / 100);
    const noiseAlone = Math.sqrt(1e-4 / 2) / Math.hypot(detector.gains.re[8], detector.gains.im[8]);
    expect(Math.abs(spread / noiseAlone - 1)).toBeLessThan(0.25);
  },
);

test.each(RECEIVER_NAMES)("%s stays finite with a singular R, no noise, or no signal", (receiver) => {
  const { detector, received } = sendFrame(
    { ...SMALL, receiver, users: 12, spreading: 1 },
    { noisePower: 0 },
  );
  const soft = new Float32Array(CODED_BITS);
  const symbols = arena.iq(CODED_BITS);
  for (const scale of [1, 0]) {
    for (const rail of [detector.gains.re, detector.gains.im]) rail.set(rail.map((gain) => gain * scale));
    detector.begin(1);
    detector.combine(received);
    for (let round = 0; round < 8; round++) detector.iterate();
    for (const user of range(12)) {
      detector.readSymbols(user, symbols);
      expect([detector.readSoftBits(user, soft), ...soft, ...symbols.re].every(Number.isFinite)).toBe(true);
    }
  }
});
