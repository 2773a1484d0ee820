import fc from "fast-check";
import { afterEach, expect, test } from "vitest";
import { SampleCodec } from "../../hardware/codec.js";
import { DATATYPE_OF_FORMAT, DATATYPES, type Datatype } from "../../hardware/datatypes.js";
import { SAMPLE_FORMATS } from "../../hardware/stream.js";
import { Arena } from "../../src/dsp/arena.js";

const arena = new Arena();
afterEach(() => arena.release());

/** Value `index` as it is stored, before scaling. */
function storedValue(bytes: Uint8Array, index: number, { kind, valueBytes, bigEndian }: Datatype): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const getter = `get${{ float: "Float", signed: "Int", unsigned: "Uint" }[kind]}${8 * valueBytes}`;
  return view[getter](index * valueBytes, !bigEndian);
}

const fullScaleOf = (datatype: Datatype) => 2 ** (8 * datatype.valueBytes - 1);
const zeroOf = (datatype: Datatype) => (datatype.kind === "unsigned" ? fullScaleOf(datatype) : 0);
const shapes = fc.record({ channels: fc.integer({ min: 1, max: 5 }), start: fc.nat(5), count: fc.nat(21) });

test.for(DATATYPES)("$name decodes as a DataView reads it, and writes nowhere else", (datatype) => {
  const anyBytes = fc.uint8Array({ minLength: 1680, maxLength: 1680 });
  const property = fc.property(shapes, anyBytes, ({ channels, start, count }, bytes) => {
    const codec = new SampleCodec(arena, datatype, channels);
    const out = Array.from({ length: channels }, () => arena.iq(32));
    const rails = out.flatMap(({ re, im }) => [re.fill(7), im.fill(7)]);
    codec.bytes.set(bytes);
    codec.decode(out, start, count);
    rails.forEach((rail, r) => {
      const expected = Array.from(rail, (_, n) => {
        if (n < start || n >= start + count) return 7;
        const value = storedValue(bytes, (n - start) * rails.length + r, datatype);
        return Math.fround(
          datatype.kind === "float" ? value : (value - zeroOf(datatype)) / fullScaleOf(datatype),
        );
      });
      expect([...rail]).toEqual(expected);
    });
    arena.release();
  });
  fc.assert(property, { numRuns: 25 });
});

function roundToEven(x: number): number {
  return Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
}

test.for(SAMPLE_FORMATS)("%s rounds, saturates and counts it, and takes NaN as zero", (format) => {
  const datatype = DATATYPE_OF_FORMAT[format];
  const fullScale = fullScaleOf(datatype);
  const edges = fc.constantFrom(Number.NaN, 1 / 0, -1 / 0, 1, -1, 1.5 / 128, 2.5 / 128, 127.5 / 128, -3e38);
  const anyValue = fc.oneof(
    edges,
    fc.float(),
    fc.integer({ min: -1200, max: 1200 }).map((n) => n / 1000),
  );
  const anyValues = fc.array(anyValue, { minLength: 320, maxLength: 320 });
  const property = fc.property(shapes, anyValues, ({ channels, start, count }, values) => {
    const codec = new SampleCodec(arena, datatype, channels);
    const input = Array.from({ length: channels }, () => arena.iq(32));
    const rails = input.flatMap(({ re, im }) => [re, im]);
    for (const [r, rail] of rails.entries()) rail.set(values.slice(32 * r, 32 * r + 32));
    const reported = codec.encode(input, start, count);
    let saturated = 0;
    const expected = Array.from({ length: count * rails.length }, (_, k) => {
      const value = rails[k % rails.length][start + Math.floor(k / rails.length)];
      if (datatype.kind === "float") return value;
      const rounded = roundToEven((value || 0) * fullScale);
      const limited = Math.min(Math.max(rounded, -fullScale), fullScale - 1);
      if (limited !== rounded) saturated++;
      return limited + zeroOf(datatype);
    });
    expect(expected.map((_, k) => storedValue(codec.bytes, k, datatype))).toEqual(expected);
    expect(reported).toBe(saturated);
    arena.release();
  });
  fc.assert(property, { numRuns: 50 });
});
