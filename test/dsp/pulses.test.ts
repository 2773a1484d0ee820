import { expect, test } from "vitest";
import { type Pulse, raisedCosine, rootRaisedCosine, windowedSinc } from "../../src/dsp/pulses.js";
import { sum } from "./signals.js";

/** ∫ pulse(t)·weight(t) dt */
function integral(pulse: Pulse, weight: (time: number) => number) {
  const term = (time: number) => [pulse.at(time) * weight(time), 0];
  return sum(32 * pulse.span, (k) => term((k + 0.5) / 32 - pulse.span / 2))[0] / 32;
}
const response = (pulse: Pulse, frequency: number) =>
  integral(pulse, (t) => Math.cos(2 * Math.PI * frequency * t));

test.each([0.05, 0.22, 0.25, 0.5, 1])(
  "two root-raised cosines of roll-off %d make a raised cosine",
  (rollOff) => {
    const pulse = rootRaisedCosine(rollOff);
    for (const lag of [0, 0.3, 0.5, 1, 2, 1 / (2 * rollOff), 3.7])
      expect(Math.abs(integral(pulse, (t) => pulse.at(t - lag)) - raisedCosine(rollOff, lag))).toBeLessThan(
        0.004,
      );
    expect(pulse.at(0)).toBeCloseTo(1 - rollOff + (4 * rollOff) / Math.PI, 12);
    expect(pulse.at(pulse.span / 2 + 0.01)).toBe(0);
  },
);

test("the raised cosine is the textbook's, and finite at its poles", () => {
  for (const t of [0.1, 1, 1.5, -2.2, 7.3]) {
    const textbook =
      ((Math.sin(Math.PI * t) / (Math.PI * t)) * Math.cos(0.22 * Math.PI * t)) / (1 - (0.44 * t) ** 2);
    expect(raisedCosine(0.22, t)).toBeCloseTo(textbook, 12);
  }
  expect(raisedCosine(0.22, 0)).toBeCloseTo(1, 12);
  expect(raisedCosine(1, 0.5)).toBeCloseTo(0.5, 12);
});

test("the root-raised cosine is 50 dB down all through the adjacent channel", () => {
  const pulse = rootRaisedCosine(0.22);
  for (let frequency = 0.8; frequency < 1.8; frequency += 0.007)
    expect(Math.abs(response(pulse, frequency))).toBeLessThan(10 ** (-50 / 20));
});

test.each([
  [0.61, 66],
  [0.8, 60],
  [0.95, 80],
  [0.3, 60],
  [0.02, 60],
])(
  "an interpolator for %d of the band is flat and rejects images, within 6 dB of %d",
  (occupied, rejectionDb) => {
    const pulse = windowedSinc(occupied, rejectionDb);
    const limit = 2 * 10 ** (-rejectionDb / 20);
    for (let share = 0; share <= 20; share++) {
      const frequency = (occupied * share) / 40;
      expect(Math.abs(response(pulse, frequency) - 1)).toBeLessThan(limit);
      expect(Math.abs(response(pulse, 1 - frequency))).toBeLessThan(limit);
    }
  },
);
