import { expect, test } from "vitest";
import { countBitErrors } from "../../../src/dsp/bits.js";
import { Random } from "../../../src/dsp/random.js";
import { GridChannel } from "../../../src/schemes/grid.js";
import { switchedMccdma } from "../../../src/schemes/switched-mccdma/index.js";
import { Tables } from "../../../src/schemes/switched-mccdma/tables.js";
import { addGaussian, arena, parametersOf } from "./support.js";

const { uplink } = switchedMccdma as Required<typeof switchedMccdma>;
const FRAME = 77;

/** One frame through a channel that is drawn anew for each subcarrier and each segment of 3 symbols. */
function scene(keys, noisePower: number, indices: readonly (number | undefined)[]) {
  const parameters = parametersOf({
    link: "up",
    antennas: 2,
    indexBits: 3,
    packetSymbols: 8,
    users: indices.length,
    ...keys,
  });
  const format = uplink.format(parameters);
  const random = new Random(1);
  const channel = new GridChannel(arena, { ...format, segmentSymbols: 3 });
  const cells = format.symbols * 128;
  const received = addGaussian(arena.iq(format.antennas * cells), random, noisePower);
  const detector = uplink.createDetector(arena, parameters);
  addGaussian(channel.response, random);
  channel.noisePower = noisePower;
  const terminals = indices.map((index, user) => {
    const terminal = uplink.createModulator(arena, parameters, user);
    random.bits(terminal.bits);
    detector.present[user] = Number(index !== undefined);
    detector.indices[user] = index ?? 5;
    if (index !== undefined) terminal.modulate(FRAME, index);
    for (let at = 0; at < received.re.length; at++) {
      const h = channel.startOf(Math.floor((at % cells) / 384), user, Math.floor(at / cells)) + (at % 128);
      received.re[at] += channel.response.re[h] * terminal.grid.re[at % cells];
      received.im[at] += channel.response.im[h] * terminal.grid.re[at % cells];
    }
    return terminal;
  });
  detector.begin(FRAME);
  const detect = (): number[] => {
    detector.iterate(received, channel);
    return terminals.map(({ bits }, user) => countBitErrors(bits, detector.bits[user]));
  };
  const symbolsOf = (user: number): Float32Array => {
    const out = arena.iq(8 * format.symbols);
    expect(detector.readSymbols(user, out)).toBe(out.re.length);
    return out.re;
  };
  return { parameters, channel, received, detector, terminals, detect, symbolsOf };
}

test("a grid holds b[m]·s[n] at the interleaver's subcarrier", () => {
  const { parameters, terminals } = scene({}, 0, [0, 6]);
  const tables = new Tables(arena, parameters);
  tables.useFrame(FRAME);
  const { bits, grid } = terminals[1];
  const want = new Float32Array(8 * 128);
  for (let bit = 0; bit < 64; bit++)
    for (let n = 0; n < 16; n++)
      want[128 * (bit >> 3) + tables.orders[6][8 * n + (bit & 7)]] =
        (1 - 2 * bits[bit]) * tables.codes[16 + n];
  expect(grid.re).toEqual(want);
});

test.each(
  ["mmse", "wlmmse"].flatMap((receiver) =>
    [
      [3, 3, 3, 3, 3, 3],
      [3, 0, 3, 3, 7, 0],
      [undefined, 2, 2, undefined, 2, 2],
      [undefined, 2, 1, undefined, 10, 2],
    ].map((indices) => ({ receiver, indices })),
  ),
)("without noise $receiver returns the sent symbols for the indices $indices", ({ receiver, indices }) => {
  const { terminals, detect, symbolsOf } = scene({ receiver }, 0, indices);
  const errors = detect();
  for (const [user, { bits }] of terminals.entries()) {
    if (indices[user] === undefined) continue;
    expect(errors[user]).toBe(0);
    expect(Math.max(...symbolsOf(user).map((value, n) => Math.abs(value - 1 + 2 * bits[n])))).toBeLessThan(
      1e-3,
    );
  }
});

test.each([[Array(12).fill(1)], [[1, 0, 1, 1, 2, 1, 1, 1, 4, 1, 1, 0]]])(
  "soft grids are calibrated: their stated variance is their real error, with the indices %j",
  (indices) => {
    for (const receiver of ["mmse", "wlmmse"]) {
      const { detector, terminals, detect } = scene({ receiver, packetSymbols: 64 }, 2, indices);
      const soft = arena.iq(64 * 128);
      expect(detector.readSoftGrid(0, soft)).toBe(1 / 16);
      detect();
      let [stated, real] = [0, 0];
      for (const [user, { grid }] of terminals.entries()) {
        stated += detector.readSoftGrid(user, soft);
        real += grid.re.reduce((sum, cell, at) => sum + (cell - soft.re[at]) ** 2, 0) / grid.re.length;
      }
      expect(real / stated).toBeGreaterThan(0.88);
      expect(real / stated).toBeLessThan(1.12);
    }
  },
);

test("confirmed users are cancelled, so that one among 64 is received as if it were alone", () => {
  const { detector, terminals, detect } = scene(
    { antennas: 1, fec: "conv12", indexBits: 0 },
    0.01,
    Array(64).fill(0),
  );
  expect(detect()[0]).toBeGreaterThan(0);
  detector.begin(FRAME);
  for (let user = 1; user < 64; user++) {
    detector.bits[user].set(terminals[user].bits);
    detector.confirm(user);
  }
  expect(detect()).toEqual(Array(64).fill(0));
  const soft = arena.iq(8 * 128);
  expect(detector.readSoftGrid(0, soft)).toBeLessThan(1e-6);
  expect(detector.readSoftGrid(7, soft)).toBe(0);
  expect(soft.re).toEqual(terminals[7].grid.re);
});

test("a silent, overloaded or broken channel gives finite symbols and a valid index", () => {
  const { parameters, channel, detector, detect, symbolsOf } = scene(
    { antennas: 1, stages: 2 },
    0,
    Array(40).fill(0),
  );
  const selector = uplink.createSelector?.(arena, parameters);
  for (const value of [undefined, 0, Number.NaN]) {
    if (value !== undefined) for (const rail of [channel.response.re, channel.response.im]) rail.fill(value);
    detector.begin(FRAME);
    detect();
    detect();
    expect(symbolsOf(39).every(Number.isFinite)).toBe(true);
    expect([...Array(8).keys()]).toContain(selector?.select(channel, 1, detector.present, FRAME));
  }
});

test("an absent user has no say in the selection", () => {
  const { parameters, channel, detector } = scene({ select: "maxMin" }, 0.1, [0, 0, 0, undefined]);
  const three = parametersOf({ ...parameters, users: 3 });
  for (let frame = 0; frame < 10; frame++) {
    const [all, few] = [parameters, three].map((keys) =>
      uplink
        .createSelector?.(arena, keys)
        .select(channel, 0, detector.present.subarray(0, keys.users), frame),
    );
    expect(all).toBe(few);
  }
});

test("a channel of another shape is refused", () => {
  const { channel, received, detector } = scene({}, 0, [0, 0]);
  expect(() => detector.iterate(received, new GridChannel(arena, { ...channel, users: 3 }))).toThrow(
    /2 users/,
  );
  expect(() => detector.iterate(arena.iq(128), channel)).toThrow(/each of 2 antennas/);
});
