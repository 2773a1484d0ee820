import { expect, test } from "vitest";
import { decodeText, oneLine } from "../../src/common/text.js";

const TEXT = '{"delay": "5 µs"}';

test.for(["", "\ufeff"])("UTF-8 and both orders of UTF-16 decode, with the mark %j", (mark) => {
  expect(decodeText(Buffer.from(mark + TEXT))).toBe(TEXT);
  expect(decodeText(Buffer.from(mark + TEXT, "utf16le"))).toBe(TEXT);
  expect(decodeText(Buffer.from(mark + TEXT, "utf16le").swap16())).toBe(TEXT);
});

test("an empty file and a single character are text too", () => {
  expect(decodeText(new Uint8Array(0))).toBe("");
  expect(decodeText(Buffer.from("7"))).toBe("7");
});

test("oneLine drops line breaks and terminal controls, and shortens", () => {
  expect(oneLine("a\r\n b\u001b[2J")).toBe("a b [2J");
  expect(oneLine("abcdefgh", 5)).toBe("abcd…");
});
