import Fft from "fft.js";
import { afterEach, describe, expect, test } from "vitest";
import { Arena } from "../../src/dsp/arena.js";
import { CHIP_MARGIN, ChipChannel } from "../../src/dsp/chip-channel.js";
import { FirEqualiser } from "../../src/dsp/fir-equaliser.js";
import { FrequencyEqualiser } from "../../src/dsp/frequency-equaliser.js";
import { Random } from "../../src/dsp/random.js";

const arena = new Arena();
afterEach(() => arena.release());

const VARIANCE = 0.4;
const NOISE = 0.05;
const range = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);
const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const conj = ([a, b]) => [a, -b];
const scaled = ([a, b], gain) => [a * gain, b * gain];
const sum = (terms) => terms.reduce(([a, b], [c, d]) => [a + c, b + d], [0, 0]);
const power = ([a, b]) => a * a + b * b;
const sample = (x, n) => [x.re[n] ?? 0, x.im[n] ?? 0];

/** Random taps, input and soft chips, with the residual worked out plainly. */
function scene({ delays, mainDelay, ...shape }) {
  const random = new Random(1);
  const fill = (x, rms) => {
    for (const rail of [x.re, x.im]) rail.set(Array.from(rail, () => rms * random.gaussian()));
    return x;
  };
  const channel = new ChipChannel(arena, shape);
  fill(channel.taps, Math.sqrt(0.5 / delays.length));
  channel.activeDelays.set(delays);
  Object.assign(channel, { activeCount: delays.length, mainDelay, noisePower: NOISE });
  const received = fill(arena.iq(channel.receivedCount), 1);
  const softChips = fill(arena.iq(shape.chipCount, CHIP_MARGIN), 0.5);
  const isActive = new Set(delays);
  const tap = (block, l) => (isActive.has(l) ? sample(channel.taps, block * shape.tapCount + l) : [0, 0]);
  const residuals = range(channel.receivedCount).map((n) => {
    const block = Math.min(Math.floor(n / shape.blockChips), channel.blockCount - 1);
    const known = sum(delays.map((l) => times(tap(block, l), sample(softChips, n - l))));
    return sum([sample(received, n), scaled(known, -1)]);
  });
  return { channel, received, softChips, tap, residual: (n) => residuals[n] ?? [0, 0] };
}

/** `oracle(block, start)` gives the block's μ and its output from chip `start` on. */
function expectMatch(equaliser, { channel, received, softChips }, oracle) {
  equaliser.equalise(received, channel, softChips, VARIANCE);
  for (let block = 0, start = 0; block < channel.blockCount; block++, start += channel.blockChips) {
    const { gain, output } = oracle(block, start);
    expect(equaliser.gains[block]).toBeCloseTo(gain, 4);
    const errors = range(Math.min(channel.blockChips, channel.chipCount - start)).map((i) =>
      power(sum([sample(equaliser.output, start + i), scaled(output(i), -1)])),
    );
    expect(Math.max(...errors)).toBeLessThan(1e-8);
  }
}

function transform(values, direction) {
  const fft = new Fft(values.length);
  const out = fft.createComplexArray();
  fft[direction](out, values.flat());
  return values.map((_, k) => [out[2 * k], out[2 * k + 1]]);
}

/** Gauss-Jordan elimination on rows [T | g], for a positive definite T. */
function solve(rows) {
  for (let i = 0; i < rows.length; i++) {
    const pivot = rows[i].map((value) => scaled(value, 1 / rows[i][i][0]));
    rows = rows.map((row, r) =>
      r === i ? pivot : row.map((value, j) => sum([value, scaled(times(row[i], pivot[j]), -1)])),
    );
  }
  return rows.map((row) => row.at(-1));
}

const PAPER = { chipCount: 480, blockChips: 160, tapCount: 11, delays: [0, 1, 3, 4, 7, 10], mainDelay: 0 };
const LIVE = { chipCount: 600, blockChips: 256, tapCount: 128 };
const SPARSE = { ...LIVE, delays: [12, 13, 20], mainDelay: 13 };
const DENSE = { ...LIVE, delays: range(100, 20), mainDelay: 60 };
const LATE = { ...LIVE, delays: [0, 5, 127], mainDelay: 127 };

test.each([
  ["the paper's shape", PAPER, 256, 48],
  ["a few taps", SPARSE, 512, 128 - 13],
  ["enough taps to cancel by FFT", DENSE, 512, 128 - 60],
  ["a main tap far from the first", LATE, 512, 128 - 96],
])("overlap-save with %s", (_, shape, size, lead) => {
  const given = scene(shape);
  const equaliser = new FrequencyEqualiser(arena, shape);
  expect(equaliser.size).toBe(size);
  expectMatch(equaliser, given, (block, start) => {
    const spectrum = (value) => transform(range(size).map(value), "transform");
    const h = spectrum((l) => given.tap(block, l));
    const e = spectrum((j) => given.residual(start - lead + j));
    const weights = h.map((value) => 1 / (VARIANCE * power(value) + NOISE));
    const filtered = e.map((value, k) => scaled(times(value, conj(h[k])), weights[k]));
    const u = transform(filtered, "inverseTransform");
    const gain = h.reduce((total, value, k) => total + (power(value) * weights[k]) / size, 0);
    return { gain, output: (i) => u[lead + i] };
  });
});

test.each([
  ["the paper's shape", PAPER, 51, -20],
  ["a single filter tap", PAPER, 1, 0],
  ["a few taps", SPARSE, 20, 7],
  ["more taps than it spans", DENSE, 21, 50],
  ["the main tap last", LATE, 21, 107],
])("the transversal filter with %s", (_, shape, length, startDelay) => {
  const given = scene(shape);
  expectMatch(new FirEqualiser(arena, shape, length), given, (block, start) => {
    const h = (l) => given.tap(block, l);
    const covariance = (lag) =>
      sum([
        [lag === 0 ? NOISE : 0, 0],
        ...shape.delays.map((l) => scaled(times(h(l + lag), conj(h(l))), VARIANCE)),
      ]);
    const f = solve(
      range(length).map((i) => [...range(length).map((j) => covariance(i - j)), h(startDelay + i)]),
    );
    const filter = (x) => sum(f.map((value, i) => times(conj(value), x(startDelay + i))));
    return { gain: filter(h)[0], output: (n) => filter((i) => given.residual(start + n + i)) };
  });
});

describe.each([
  ["overlap-save", (shape) => new FrequencyEqualiser(arena, shape)],
  ["transversal", (shape) => new FirEqualiser(arena, shape, 51)],
])("%s", (_, create) => {
  test("a change of the active taps leaves nothing behind", () => {
    const [used, fresh] = [create(LIVE), create(LIVE)];
    for (const [equaliser, shape] of [
      [used, DENSE],
      [used, SPARSE],
      [fresh, SPARSE],
    ]) {
      const { received, channel, softChips } = scene(shape);
      equaliser.equalise(received, channel, softChips, VARIANCE);
    }
    expect([used.output, used.gains]).toEqual([fresh.output, fresh.gains]);
  });

  test("another shape of channel is refused", () => {
    const { received, channel, softChips } = scene(PAPER);
    expect(() => create(LIVE).equalise(received, channel, softChips, VARIANCE)).toThrow(/another shape/);
  });
});
