import { expect, test } from "vitest";
import { CHIP_MARGIN, ChipChannel } from "../../src/dsp/chip-channel.js";
import { correlate } from "../../src/dsp/correlator.js";
import { SegmentedCorrelator } from "../../src/dsp/segmented-correlator.js";
import { arena, at, conjugate, errorDb, held, noise, sum, times } from "./signals.js";

test.each([1, 3, 4, 5, 8, 9, 21])("correlate gives %d lags and writes no more", (lags) => {
  const x = held(noise(100));
  const reference = held(noise(50));
  const before = noise(40);
  const out = held(before);
  correlate(x, 3, reference, 2, 45, 0.25, out, 1, lags);
  const atLag = (lag: number) => sum(45, (n) => times(at(x, 3 + lag + n), conjugate(at(reference, 2 + n))));
  const expected = (n: number) => (n >= 1 && n <= lags ? times(atLag(n - 1), [0.25, 0]) : at(before, n));
  expect(errorDb(out, expected)).toBeLessThan(-120);
});

test.each([
  [160, 32, undefined],
  [100, 37, undefined],
  [50, 64, undefined],
  [100, 37, 45],
])(
  "a chip channel of %d chips in blocks of %d convolves with each block's taps",
  (chipCount, blockChips, count) => {
    const channel = new ChipChannel(arena, { chipCount, blockChips, tapCount: 11 });
    const delays = [0, 1, 4, 10];
    const taps = noise(channel.blockCount * 11);
    channel.taps.re.set(taps.re);
    channel.taps.im.set(taps.im);
    channel.activeDelays.set(delays);
    channel.activeCount = delays.length;
    const chips = held(noise(chipCount), CHIP_MARGIN);
    const base = noise(chipCount + 20);
    const out = held(base);
    channel.convolveOnto(chips, -1, out, out, count);
    const expected = (n: number) => {
      if (n >= (count ?? chipCount + 10)) return at(base, n);
      const block = Math.min(Math.floor(n / blockChips), channel.blockCount - 1);
      const [re, im] = sum(4, (k) => times(at(taps, 11 * block + delays[k]), at(chips, n - delays[k])));
      return [base.re[n] - re, base.im[n] - im];
    };
    expect(errorDb(out, expected)).toBeLessThan(-120);
  },
);

test.each([
  [40, 46, 12],
  [1000, 1006, 40],
  [700, 900, 104],
])("a reference of %d in segments, against %d samples, gives %d lags", (length, count, lags) => {
  const x = held(noise(1200));
  const reference = held(noise(1000, 2));
  const correlator = new SegmentedCorrelator(arena, 1000, lags);
  correlator.setReference(x, 1000, 1);
  correlator.setReference(reference, length, 0.03);
  correlator.correlate(x, count);
  const atLag = (lag: number) =>
    sum(Math.min(length, count - lag), (n) => times(at(x, lag + n), conjugate(at(reference, n))));
  expect(errorDb(correlator.output, (lag) => times(atLag(lag), [0.03, 0]), 0, lags)).toBeLessThan(-120);
});
