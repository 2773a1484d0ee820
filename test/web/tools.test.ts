import { expect, test } from "vitest";
import { csvOf } from "../../web/csv.js";
import { Zoom } from "../../web/zoom.js";

test("in CSV, text stays text and numbers stay numbers", () => {
  expect(
    csvOf([
      ["=1+1", " @x", 'a,"b"', "-3"],
      [-3, null, Number.NaN, Math.fround(0.5)],
    ]),
  ).toBe(`'=1+1,' @x,"a,""b""",'-3\r\n-3,,,0.5\r\n`);
});

test("a zoom holds its anchor, stops at the edges, and comes back to the whole", () => {
  const zoom = new Zoom();
  zoom.magnify(4, 0.5);
  expect(zoom.of([0, 80])).toEqual([30, 50]);
  zoom.select([9, 10]);
  expect(zoom.of([0, 80])).toEqual([60, 80]);
  zoom.magnify(0.1, 0);
  expect(zoom.isWhole).toBe(true);
});
