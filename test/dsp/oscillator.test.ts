import { expect, test } from "vitest";
import { Oscillator } from "../../src/dsp/oscillator.js";
import { arena, at, bytesOf, errorDb, held, noise, times, turn } from "./signals.js";

test.each([0, 0.01234, -0.37, 0.5, 1.25])("it shifts by %d cycles a sample", (frequency) => {
  const x = held(noise(1001));
  const y = arena.iq(1001);
  const oscillator = new Oscillator(frequency);
  oscillator.reset(0.3);
  oscillator.mix(x, 0, y, 0, 1001);
  expect(errorDb(y, (n) => times(at(x, n), turn(0.3 + frequency * n)))).toBeLessThan(-115);
});

test("cuts change no bit, in place too", () => {
  const [whole, cut] = [held(noise(500)), held(noise(500))];
  new Oscillator(0.123).mix(whole, 0, whole, 0, 500);
  const oscillator = new Oscillator(0.123);
  for (let start = 0, count = 0; start < 500; start += count++)
    oscillator.mix(cut, start, cut, start, Math.min(count, 500 - start));
  expect(bytesOf(cut)).toEqual(bytesOf(whole));
});

test("tuning keeps the phase, and refuses what is not finite", () => {
  const y = arena.iq(20);
  y.re.fill(1);
  const oscillator = new Oscillator(0.01);
  oscillator.mix(y, 0, y, 0, 7);
  oscillator.tune(-0.2);
  oscillator.mix(y, 7, y, 7, 13);
  expect(errorDb(y, (n) => turn(0.07 - 0.2 * (n - 7)), 7)).toBeLessThan(-125);
  expect(() => oscillator.tune(Number.NaN)).toThrow(RangeError);
});
