import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { crc16, crc32 } from "../../src/fec/crc.js";

test("the catalogue's check values, over a range within the array", () => {
  const bytes = new TextEncoder().encode("ab123456789c");
  expect(crc32(bytes, 2, 11)).toBe(0xcbf43926);
  expect(crc16(bytes, 2, 11)).toBe(0x29b1);
});

test("crc32 equals the one in a gzip trailer", () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 300 }), (bytes) => {
      const zipped = gzipSync(bytes);
      expect(crc32(bytes, 0, bytes.length)).toBe(zipped.readUInt32LE(zipped.length - 8));
    }),
  );
});

test("a message followed by its crc16 leaves no remainder", () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 300 }), (bytes) => {
      const crc = crc16(bytes, 0, bytes.length);
      expect(crc16(Uint8Array.of(...bytes, crc >> 8, crc & 0xff), 0, bytes.length + 2)).toBe(0);
    }),
  );
});
