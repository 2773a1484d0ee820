import fc from "fast-check";
import { expect, test } from "vitest";
import { count, fixed, percent, scientific, signed } from "../../web/format.js";
import { SteadyRange } from "../../web/range.js";

test("numbers read as an engineer writes them", () => {
  expect([fixed(-0.04, 1), signed(0.04, 1), signed(-61, 2), signed(33, 1)]).toEqual([
    "0.0",
    "0.0",
    "−61.00",
    "+33.0",
  ]);
  expect([0, 0.25, 9.99e-5, 2e-10].map(scientific)).toEqual(["0", "0.25", "1.0×10⁻⁴", "2.0×10⁻¹⁰"]);
  expect([0, 2e-5, 0.125, 0.9999, 1].map(percent)).toEqual(["0 %", "0.0020 %", "12.5 %", ">99.9 %", "100 %"]);
  expect(count(1234567)).toBe("1\u202f234\u202f567");
});

test("an axis always covers its data, and holds still while they do", () => {
  const level = fc.integer({ min: -1e6, max: 1e6 }).map((n) => n / 100);
  const property = fc.property(fc.array(fc.tuple(level, level)), (pairs) => {
    const axis = new SteadyRange([0, 6]);
    for (const pair of pairs) {
      const extent = [Math.min(...pair), Math.max(...pair)] as const;
      const [low, high] = axis.cover(extent);
      expect(low <= extent[0] && high >= extent[1] && high - low >= 6).toBe(true);
      expect(axis.cover(extent)).toEqual([low, high]);
    }
  });
  fc.assert(property);
});
