import fc from "fast-check";
import { expect, test } from "vitest";
import { Arena } from "../../src/dsp/arena.js";
import { blankHeader, HEADER_CODED_BITS, HeaderCodec } from "../../src/frame/header.js";
import { PacketCodec } from "../../src/frame/packet.js";
import { checkSampleRate, layoutOf, setupOf } from "../../src/frame/profiles.js";

const arena = new Arena();
const slot = { user: 0, infoBits: 403 };
const bits = arena.u8(slot.infoBits);
const frameNumbers = fc.nat(2 ** 20 - 1);

test("a packet keeps its fields, and fails its CRC after any flipped bit or in another frame", () => {
  const [sender, reader] = [new PacketCodec(arena, slot, 3), new PacketCodec(arena, slot, 3)];
  const anyFields = fc.record({
    offsetBytes: fc.nat(2 ** 32 - 1),
    startsDatagram: fc.boolean(),
    endsDatagram: fc.boolean(),
    endsStream: fc.boolean(),
  });
  const check = (fields, payload: Uint8Array, frameNumber: number, flipped: number) => {
    Object.assign(sender.chunk, fields, { length: payload.length });
    sender.chunk.bytes.set(payload);
    sender.encode(frameNumber, bits);
    expect(reader.decode(frameNumber, bits)).toBe(true);
    expect(reader.chunk).toMatchObject(fields);
    expect(reader.chunk.bytes.slice(0, reader.chunk.length)).toEqual(payload);
    expect(reader.decode(frameNumber ^ 1, bits)).toBe(false);
    bits[flipped] ^= 1;
    expect(reader.decode(frameNumber, bits)).toBe(false);
  };
  fc.assert(fc.property(anyFields, fc.uint8Array({ maxLength: 39 }), frameNumbers, fc.nat(399), check));
});

test("errors against the pattern are counted bit by bit", () => {
  const codec = new PacketCodec(arena, slot, 0);
  codec.writePattern(9, codec.chunk.bytes);
  codec.chunk.length = codec.chunk.bytes.length;
  codec.encode(9, bits);
  for (const flipped of [56, 57, 200, 367]) bits[flipped] ^= 1;
  codec.decode(9, bits);
  expect(codec.patternErrors(9)).toBe(4);
});

test("a header keeps its fields through eight wrong coded bits in a row", () => {
  const codec = new HeaderCodec(arena);
  const signs = arena.f32(HEADER_CODED_BITS);
  const anyHeader = fc.record({
    version: fc.nat(15),
    frameNumber: frameNumbers,
    runId: fc.nat(0xffff),
    setupTag: fc.nat(63),
    isPattern: fc.boolean(),
    isLast: fc.boolean(),
    schemeBits: fc.nat(255),
  });
  const check = (header, start: number) => {
    codec.encode(header, signs);
    for (let n = start; n < start + 8; n++) signs[n] *= -0.5;
    const decoded = blankHeader();
    expect(codec.decode(signs, decoded)).toBe(true);
    expect(decoded).toEqual({ ...header });
  };
  fc.assert(fc.property(anyHeader, fc.nat(HEADER_CODED_BITS - 8), check));
});

test("a setup that cannot work is refused with its cause", () => {
  expect(() => setupOf("hspda")).toThrow(/hsdpa, narrow, robust/);
  expect(() => setupOf("hsdpa", { spreading: 256, codes: 1 })).toThrow(/26 bits in a packet/);
  expect(() => setupOf("hsdpa", { headerChips: 300 })).toThrow(/multiple of 256/);
  expect(() => checkSampleRate(layoutOf(setupOf("hsdpa")), 2e6)).toThrow(/from 4.6848M/);
});
