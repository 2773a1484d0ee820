import fc from "fast-check";
import { expect, test } from "vitest";
import { Reassembler } from "../../src/link/payload/reassembler.js";

function chunkOf(offsetBytes: number, bytes: number[], endsStream = false) {
  const marks = { startsDatagram: false, endsDatagram: false, endsStream };
  return { stream: 0, bytes: Uint8Array.from(bytes), length: bytes.length, offsetBytes, ...marks };
}

function collector() {
  const file: number[] = [];
  const reassembler = new Reassembler({
    skip: (count) => file.push(...Array(count).fill(0)),
    write: (bytes, start, end) => file.push(...bytes.subarray(start, end)),
  });
  return { file, reassembler };
}

test("whatever is lost or repeated, the gaps are exactly the missing bytes", () => {
  const packet = fc.record({ bytes: fc.array(fc.integer({ min: 1, max: 255 })), copies: fc.nat(2) });
  fc.assert(
    fc.property(fc.array(packet, { minLength: 1 }), (packets) => {
      const { file, reassembler } = collector();
      const expected: number[] = [];
      for (const [index, { bytes, copies }] of packets.entries()) {
        for (let copy = 0; copy < copies; copy++)
          reassembler.take(chunkOf(expected.length, bytes, index === packets.length - 1), 1);
        expected.push(...bytes.map((byte) => (copies > 0 ? byte : 0)));
      }
      const { gaps, lengthBytes } = reassembler.outcome();
      const isInGap = (n: number) => gaps.some((gap) => n >= gap.startByte && n < (gap.endByte ?? 1e9));
      expect(file).toEqual(expected.slice(0, lengthBytes));
      expect(expected.map((_, n) => isInGap(n))).toEqual(expected.map((byte) => byte === 0));
      expect(gaps.at(-1)?.cause === "tail").toBe(packets.at(-1)?.copies === 0);
    }),
  );
});

test("offsets are unwrapped past 2^32", () => {
  const reassembler = new Reassembler({ skip() {}, write() {} });
  reassembler.take(chunkOf(2 ** 32 - 3, [1, 2]), 1);
  reassembler.take(chunkOf(4, [3], true), 1);
  expect(reassembler.outcome()).toEqual({
    lengthBytes: 2 ** 32 + 5,
    gaps: [
      { startByte: 0, endByte: 2 ** 32 - 3, cause: "head" },
      { startByte: 2 ** 32 - 1, endByte: 2 ** 32 + 4, cause: "lost" },
    ],
  });
});

test("a restarted transmitter's stream follows the old one, and the seam is listed", () => {
  const { file, reassembler } = collector();
  reassembler.take(chunkOf(0, [1, 2]), 1);
  reassembler.take(chunkOf(1, [4], true), 2);
  expect(file).toEqual([1, 2, 0, 4]);
  expect(reassembler.outcome().gaps).toEqual([
    { startByte: 2, endByte: 2, cause: "restart" },
    { startByte: 2, endByte: 3, cause: "head" },
  ]);
});

test("the list of gaps is bounded, and still covers them all", () => {
  const reassembler = new Reassembler({ skip() {}, write() {} });
  for (let n = 0; n <= 70_000; n++) reassembler.take(chunkOf(2 * n, [1], n === 70_000), 1);
  const { gaps } = reassembler.outcome();
  expect(gaps).toHaveLength(65_536);
  expect(gaps.at(-1)).toEqual({ startByte: 131_071, endByte: 140_000, cause: "several" });
});
