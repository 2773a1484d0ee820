import { expect, test } from "vitest";
import { Mulberry32 } from "../../../src/dsp/random.js";
import { chipMap, cipMap } from "../../../src/schemes/ci-dscdma/patterns.js";
import { ovsf, parametersOf } from "./support.js";

const numbers = (text) => text.split(/\s+/).map(Number);

test("CIP(4,8) of 16 chips with key 1", () => {
  const random = new Mulberry32(1);
  expect([1, 2, 3].map(() => random.nextWord())).toEqual([2693262067, 11749833, 2265367787]);
  expect([...new Mulberry32(1).permutation(new Int32Array(8))]).toEqual(numbers("2 1 6 7 4 3 0 5"));
  const map = [...cipMap(32, 4, 8, 1)];
  expect(map).toEqual(
    numbers("11 4 8 9 6 7 10 5  27 28 29 30 24 26 31 25  15 12 14 19 13 18 16 17  23 22 1 2 0 20 3 21"),
  );
  const stacked = [...ovsf(16, 5), ...ovsf(16, 10).map((chip) => -3 * chip)];
  expect(map.map((source) => stacked[source])).toEqual(
    numbers("1 1 -1 -1 -1 -1 1 1   3 3 -3 3 -3 -3 -3 3   1 -1 1 3 -1 -3 -3 3   -3 3 1 -1 1 3 -1 -3"),
  );
});

test("the default interleaver", () => {
  const map = chipMap(parametersOf(""));
  expect([...map.subarray(0, 8)]).toEqual(numbers("10850 225 822 226 13640 823 13642 820"));
  expect(map.toSorted()).toEqual(chipMap(parametersOf("interleaver=none")));
});

/** Whether every symbol of the interleaved c(16, data) is orthogonal to every one of c(256, common). */
function isOrthogonal(map, data, common) {
  const [dataCode, commonCode] = [ovsf(16, data), ovsf(256, common)];
  const sums = new Int32Array((map.length / 16) * (map.length / 256));
  map.forEach((source, place) => {
    sums[(source >> 4) * (map.length / 256) + (place >> 8)] +=
      dataCode[source % 16] * commonCode[place % 256];
  });
  return sums.every((sum) => sum === 0);
}

const indices = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

test.each([
  ["L=2", 8, 15],
  ["L=4", 4, 15],
  ["L=4 Q=64", 4, 3],
  ["L=4 Q=1", 4, 63],
  ["L=8", 2, 15],
  ["L=16", 1, 15],
])(
  "%s keeps data codes from %i up orthogonal to common codes up to %i",
  (settings, firstData, lastCommon) => {
    const map = chipMap(parametersOf(`packetChips=1024 ${settings}`));
    expect(indices(0, 15).filter((data) => isOrthogonal(map, data, 0))).toEqual(indices(firstData, 15));
    const fitsAllData = (common) => indices(firstData, 15).every((data) => isOrthogonal(map, data, common));
    expect(indices(0, 255).filter(fitsAllData)).toEqual(indices(0, lastCommon));
  },
);

test("a perfect shuffle leaves no code orthogonal to the pilot", () => {
  const map = chipMap(parametersOf("interleaver=perfect"));
  expect(indices(0, 15).filter((data) => isOrthogonal(map, data, 0))).toEqual([]);
});
