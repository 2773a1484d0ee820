import Reference from "fft.js";
import { expect, test } from "vitest";
import { Fft } from "../../src/dsp/fft.js";
import { arena, at, errorDb, held, noise, part, power } from "./signals.js";

test.each(Array.from({ length: 11 }, (_, k) => 16 << k))(
  "size %d agrees with fft.js, and inverts in place",
  (size) => {
    const x = held(noise(size + 3));
    const expected = new Array(2 * size);
    new Reference(size).transform(expected, Array.from({ length: size }, (_, n) => at(x, 3 + n)).flat());
    const y = arena.iq(size + 5);
    const fft = new Fft(arena, size);
    fft.forward(x, 3, y, 1);
    const spectrum = part(y, 1, size + 1);
    expect(
      errorDb(spectrum, (k) => expected.slice(2 * k, 2 * k + 2)) - 10 * Math.log10(2 * size),
    ).toBeLessThan(-130);

    fft.inverse(y, 1, y, 1);
    expect(
      errorDb(spectrum, (n) => at(x, 3 + n).map((value) => value * size)) - 20 * Math.log10(size),
    ).toBeLessThan(-125);
    expect(power(part(y, 0, 1)) + power(part(y, size + 1))).toBe(0);
  },
);

test.each([8, 48, 0, Number.NaN])("size %d is refused", (size) => {
  expect(() => new Fft(arena, size)).toThrow(RangeError);
});
