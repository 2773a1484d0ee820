import * as fs from "node:fs";
import { expect, test } from "vitest";
import { DATATYPE_OF_FORMAT } from "../../hardware/datatypes.js";
import { inspectFile } from "../../hardware/files.js";
import { checkTarget, describeSource } from "../../hardware/open.js";
import { readWav } from "../../hardware/wav/read.js";
import { wavHeader } from "../../hardware/wav/write.js";
import { at, expectRefusal, railsOf, record, replay } from "./support.js";

function chunk(id: string, content: number[], size = content.length): number[] {
  return [...Buffer.from(id), ...new Uint8Array(Uint32Array.of(size).buffer), ...content];
}

/** A file at 2 Msps, made without our writer. */
function wav(name: string, rest: number[], { tag = 1, rails = 2, bits = 8, isExtensible = false } = {}) {
  const format = Buffer.alloc(isExtensible ? 40 : 16);
  format.writeUInt16LE(isExtensible ? 0xfffe : tag, 0);
  format.writeUInt16LE(rails, 2);
  format.writeUInt32LE(2e6, 4);
  format.writeUInt16LE((rails * bits) / 8, 12);
  format.writeUInt16LE(bits, 14);
  if (isExtensible) format.writeUInt16LE(tag, 24);
  const odd = [...chunk("note", [1, 2, 3]), 0];
  const content = [...Buffer.from("WAVE"), ...odd, ...chunk("fmt ", [...format]), ...rest];
  fs.writeFileSync(at(name), Uint8Array.from(chunk("RIFF", content)));
  return at(name);
}

const LIST = chunk("LIST", [1, 2, 3, 4]);
const rangesOf = (path: string) => inspectFile(path, readWav).ranges?.map(({ start, end }) => end - start);

test.for([
  [1, 8, [192, 96]],
  [1, 16, [0, 64, 0, 224]],
  [1, 24, [0, 0, 64, 0, 0, 224]],
  [1, 32, [0, 0, 0, 64, 0, 0, 0, 224]],
  [3, 32, [...new Uint8Array(Float32Array.of(0.5, -0.25).buffer)]],
  [3, 64, [...new Uint8Array(Float64Array.of(0.5, -0.25).buffer)]],
] as const)("format %i with %i bits is read, plain and extensible", ([tag, bits, bytes]) => {
  for (const isExtensible of [false, true])
    expect(
      replay(wav("x.WAV", [...chunk("data", [...bytes]), ...LIST], { tag, bits, isExtensible })),
    ).toEqual({
      rails: [[0.5], [-0.25]],
      info: { channels: 1, sampleRateHz: 2e6 },
      warnings: [],
    });
});

test("24-bit samples keep every bit, across blocks", () => {
  const values = Array.from({ length: 4006 }, (_, n) => ((n * 2_654_435_761) % 2 ** 24) - 2 ** 23);
  const bytes = values.flatMap((value) => [value & 255, (value >> 8) & 255, (value >> 16) & 255]);
  const { rails } = replay(wav("x.wav", chunk("data", bytes), { bits: 24 }));
  expect(rails).toEqual([0, 1].map((r) => values.filter((_, n) => n % 2 === r).map((x) => x / 2 ** 23)));
});

test.for([0, 4, 1000, 2 ** 32 - 1])(
  "a length of %i in place of 200 replays whole, with a warning",
  (size) => {
    const { rails, warnings } = replay(wav("x.wav", chunk("data", new Array(200).fill(96), size)));
    expect(rails[1]).toEqual(new Array(100).fill(-0.25));
    expect(warnings).toEqual([expect.stringMatching(`states ${size} bytes of samples, but it holds 200`)]);
  },
);

test("a length that wrapped at 4 GiB takes in all samples, and no chunk after them", () => {
  const path = wav("x.wav", chunk("data", [1, 2, 3, 4]));
  fs.truncateSync(path, fs.statSync(path).size + 2 ** 32);
  fs.appendFileSync(path, Uint8Array.from(LIST));
  expect(rangesOf(path)).toEqual([2 ** 32 + 4]);
  expect(inspectFile(path, readWav).warnings).toEqual([expect.stringMatching(/states 4 bytes/)]);
});

test.for([
  ["x.wav", "cf32", 1, "RIFF"],
  ["x.wav", "cs16", 3, "RIFF"],
  ["x.rf64", "cu8", 1, "RF64"],
] as const)("%s in %s with %i channels comes back, closed or not", ([name, format, channels, magic]) => {
  const info = { sampleRateHz: 7.68e6, frequencyHz: 915e6, setup: { profile: "hsdpa" } };
  const rails = railsOf(channels, 1500);
  const sink = record(at(name), rails, { format }, info);
  expect(replay(at(name))).toMatchObject({ rails, warnings: [expect.stringMatching(/all are read/)] });
  sink.close();
  expect(replay(at(name))).toEqual({ rails, info: { channels, ...info }, warnings: [] });
  const bytes = fs.readFileSync(at(name));
  expect(bytes.toString("latin1", 0, 4)).toBe(magic);
  expect(bytes.readUInt32LE(magic === "RIFF" ? 4 : 20)).toBe(bytes.length - 8);
});

test("past 4 GiB the header turns into RF64, and keeps its length", () => {
  const headerOf = (bytes?: number) =>
    wavHeader(DATATYPE_OF_FORMAT.cs16, { channels: 1, sampleRateHz: 2e6 }, false, bytes);
  expect(headerOf(5e9).length).toBe(headerOf().length);
  expect(headerOf(5e9).toString("latin1", 0, 4)).toBe("RF64");
  fs.writeFileSync(at("x.wav"), headerOf(5e9));
  fs.truncateSync(at("x.wav"), headerOf().length + 5e9);
  expect(rangesOf(at("x.wav"))).toEqual([5e9]);
  expect(inspectFile(at("x.wav"), readWav).warnings).toEqual([]);
});

test("what holds no I and Q, or cannot be written, is refused with its cause", () => {
  const data = chunk("data", [1, 2, 3, 4, 5, 6]);
  expectRefusal(() => describeSource(wav("x.wav", data, { rails: 1 })), /real-valued/);
  expectRefusal(() => describeSource(wav("x.wav", data, { rails: 3 })), /in pairs/);
  expectRefusal(() => describeSource(wav("x.wav", data, { tag: 7 })), /format 7 with 8 bits; valid/);
  expectRefusal(() => describeSource(wav("x.wav", [])), /no data chunk/);
  expectRefusal(() => describeSource(wav("x.wav", new Array(1000).fill(LIST).flat())), /1000 chunks/);
  expectRefusal(() => describeSource(wav("x.iq", data)), /is a WAV file/);
  expectRefusal(() => checkTarget(at("y.wav"), { format: "cs8" }, { channels: 1 }), /unsigned/);
  expectRefusal(() => checkTarget(at("y.wav"), {}, { channels: 1, sampleRateHz: 2.5 }), /whole sample rates/);
});

test.for([
  ["SDRSharp_20240131_235959Z_433920000Hz_IQ.wav", 433.92e6],
  ["SDRSharp_20240131_235959Z_1090000kHz_IQ (1).wav", 1090e6],
  ["HackRF_20240131_235959Z_915000kHz_IQ.wav", 915e6],
  ["BASEBAND_137100000HZ_23-59-59_31-01-2024.WAV", 137.1e6],
  ["take_2_100Hz.wav", undefined],
] as const)("%s was made at %d Hz", ([name, frequencyHz]) => {
  expect(describeSource(wav(name, chunk("data", [])))).toEqual({
    channels: 1,
    sampleRateHz: 2e6,
    frequencyHz,
  });
});

test("gqrx's name gives both frequency and rate", () => {
  const name = at("gqrx_20240131_235959_915000000_2400000_fc.raw");
  record(name, railsOf(1, 3)).close();
  expect(replay(name)).toEqual({
    rails: railsOf(1, 3),
    info: { channels: 1, frequencyHz: 915e6, sampleRateHz: 2.4e6 },
    warnings: [],
  });
});
