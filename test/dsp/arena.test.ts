import { expect, test } from "vitest";
import { InputError } from "../../src/common/errors.js";
import { Arena, addressOf, isInArena } from "../../src/dsp/arena.js";
import { arena } from "./signals.js";

test("arrays are aligned, and have 64 spare bytes between them", () => {
  const views = [arena.u8(1), arena.f32(0), arena.f64(9), arena.i16(33), arena.i32(16), arena.f32(5)];
  for (const [i, view] of views.entries()) {
    expect(addressOf(view) % 64).toBe(0);
    if (i > 0)
      expect(addressOf(view) - addressOf(views[i - 1], views[i - 1].length)).toBeGreaterThanOrEqual(64);
  }
});

test("released memory comes back zeroed, margins included, and other arenas keep theirs", () => {
  const brief = new Arena();
  const address = addressOf(brief.f32(1000).fill(7));
  const kept = arena.f32(10).fill(3);
  brief.release();
  brief.release();
  const { re } = arena.iq(100, 20);
  expect(addressOf(re, -20)).toBe(address);
  expect(new Float32Array(re.buffer, address, 140)).toEqual(new Float32Array(140));
  arena.f32(1000).fill(9);
  expect(kept).toEqual(new Float32Array(10).fill(3));
});

test("pieces that are released in any order join up again", () => {
  const arenas = [new Arena(), new Arena(), new Arena()];
  const addresses = Array.from({ length: 30 }, (_, i) => addressOf(arenas[i % 3].u8(100 * i)));
  for (const i of [1, 2, 0]) arenas[i].release();
  expect(addressOf(arena.u8(1e6))).toBe(addresses[0]);
});

test("too much, a bad length and a foreign array are refused", () => {
  expect(() => arena.f32(2 ** 28)).toThrow(InputError);
  for (const length of [-1, 1.5, Number.NaN]) expect(() => arena.f32(length)).toThrow(RangeError);
  expect(isInArena(new Float32Array(4))).toBe(false);
  expect(() => addressOf(new Float32Array(4))).toThrow(TypeError);
});
