import { createHash } from "node:crypto";
import { afterEach, describe, expect, test } from "vitest";
import { InputError } from "../../src/common/errors.js";
import { Arena } from "../../src/dsp/arena.js";
import { Random } from "../../src/dsp/random.js";
import { type TurboCode, TurboEncoder, turboCodedBits } from "../../src/fec/turbo.js";
import { TurboBlockDecoder } from "../../src/fec/turbo-block-decoder.js";
import { TURBO_METRICS, TurboDecoder } from "../../src/fec/turbo-decoder.js";
import { umtsInterleaver } from "../../src/fec/umts-interleaver.js";
import { PlainTurboDecoder } from "./turbo-oracle.js";

// From IT++ 4.3.1: wcdma_turbo_interleaver_sequence, as the SHA-256 of the indices joined by commas,
// and Turbo_Codec::encode. The word of rate 1/2 is that of rate 1/3, punctured.
const INTERLEAVERS = [
  [40, "72e02b39361c8d1360b78d68efd1eaccd71c9f66fdbaf1d3e1ab6f2e3eb75225"],
  [320, "50f2133db9e14699b8e50f8f5ef31849995ff7021e84f5da9b0b62d92970989d"],
  [800, "ede40356939b9fd337e677a425e909a86d6121f82202c545aa444b58611a0e2e"],
  [5114, "a366c2f54c956147820e238e735db9ccf2e459e051966c524eadbdd4e9e900df"],
] as const;
const MESSAGE = "1011001110001111010100100001101110010110";
const WORDS = {
  "1/3":
    "110010101111001000110100111011001010100111110100001110000100010000110001011001010100110000111100110011000100001110110000011100101100",
  "1/2": "11001011000011101101000010111110001000100100110101010110110011101101001000101100011100101100",
};
const RATES = ["1/3", "1/2"] as const;

const arena = new Arena();
afterEach(() => arena.release());

function noisyWord(code: TurboCode, noiseRms: number, seed: number) {
  const random = new Random(seed);
  const message = random.bits(arena.u8(code.infoBits));
  const coded = arena.u8(turboCodedBits(code));
  new TurboEncoder(arena, code).encode(message, coded);
  const llrs = arena.f32(coded.length);
  llrs.set(Array.from(coded, (bit) => (2 * (1 - 2 * bit + noiseRms * random.gaussian())) / noiseRms ** 2));
  return { message, llrs };
}

function load(decoder: TurboDecoder, block: number, llrs: Float32Array) {
  for (const [n, llr] of llrs.entries()) decoder.llrs[n * decoder.width + block] = llr;
}

function differences(a: ArrayLike<number>, b: ArrayLike<number>) {
  return Array.from(a).filter((bit, n) => bit !== b[n]).length;
}

describe("the interleaver", () => {
  test.each(INTERLEAVERS)("of %i bits is that of IT++", (length, digest) => {
    expect(createHash("sha256").update(umtsInterleaver(length).join()).digest("hex")).toBe(digest);
  });

  test("is a permutation on both sides of every change of rule", () => {
    for (const edge of [41, 55, 60, 159, 200, 220, 480, 530, 2280, 2480, 3160, 3210, 5040, 5113])
      for (const length of [edge - 1, edge, edge + 1])
        expect(umtsInterleaver(length).sort()).toEqual(Int32Array.from({ length }, (_, n) => n));
  });

  test.each([39, 5115, 100.5, Number.NaN])("refuses %d bits", (length) => {
    expect(() => umtsInterleaver(length)).toThrow(InputError);
  });
});

test.each(RATES)("the encoder of rate %s gives the word of IT++", (rate) => {
  const bits = arena.u8(40);
  bits.set([...MESSAGE].map(Number));
  const coded = arena.u8(turboCodedBits({ infoBits: 40, rate }));
  new TurboEncoder(arena, { infoBits: 40, rate }).encode(bits, coded);
  expect(coded.join("")).toBe(WORDS[rate]);
});

describe.each(TURBO_METRICS)("%s in lanes", (metric) => {
  test.each(RATES)("follows the oracle at rate %s while the LLRs change", (rate) => {
    const code = { infoBits: 61, rate };
    const decoder = new TurboDecoder(arena, { ...code, blocks: 6, metric });
    const oracles = decoder.bits.map(() => new PlainTurboDecoder(code, metric === "log-map"));
    for (const noiseRms of [1.5, 1.3, 1.2]) {
      const words = oracles.map((_, block) => noisyWord(code, noiseRms, block).llrs);
      for (const [block, llrs] of words.entries()) load(decoder, block, llrs);
      decoder.iterate();
      for (const [block, llrs] of words.entries())
        for (const [n, posterior] of oracles[block].iterate(llrs).entries()) {
          const error = llrs[n] + decoder.extrinsics[n * decoder.width + block] - posterior;
          expect(Math.abs(error)).toBeLessThan(
            metric === "log-map" ? 0.03 + 0.005 * Math.abs(posterior) : 1e-3,
          );
        }
    }
  });

  test("takes huge, infinite and missing LLRs among ordinary ones", () => {
    const code = { infoBits: 200, rate: "1/2" } as const;
    const decoder = new TurboDecoder(arena, { ...code, blocks: 4, metric });
    const { message, llrs } = noisyWord(code, 0.6, 1);
    const clean = noisyWord(code, 1e-3, 1).llrs;
    load(
      decoder,
      0,
      llrs.map((llr) => llr * 1e12),
    );
    load(
      decoder,
      1,
      llrs.map((llr, n) => (n % 7 === 0 ? clean[n] * Infinity : llr)),
    );
    load(
      decoder,
      2,
      llrs.map((llr, n) => (n % 31 === 0 ? Number.NaN : llr)),
    );
    load(
      decoder,
      3,
      llrs.map((llr) => llr * Infinity),
    );
    for (let i = 0; i < 30; i++) decoder.iterate();
    expect(decoder.extrinsics.every(Number.isFinite)).toBe(true);
    for (const block of [0, 1, 2]) expect(decoder.bits[block]).toEqual(message);
  });
});

test("a frozen block keeps its bits until the reset", () => {
  const code = { infoBits: 100, rate: "1/3" } as const;
  const decoder = new TurboDecoder(arena, { ...code, blocks: 2, metric: "max-log" });
  const { message, llrs } = noisyWord(code, 0.5, 1);
  for (const block of [0, 1]) load(decoder, block, llrs);
  decoder.freeze(0);
  decoder.iterate();
  expect(decoder.bits).toEqual([new Uint8Array(100), message]);
  decoder.reset();
  decoder.iterate();
  expect(decoder.bits[0]).toEqual(message);
});

describe("one block in integers", () => {
  test.each([
    [40, "1/3", 1.4],
    [333, "1/2", 0.95],
    [1022, "1/3", 1.25],
  ] as const)("decides as the max-log oracle on %i bits at rate %s", (infoBits, rate, noiseRms) => {
    const code = { infoBits, rate };
    const decoder = new TurboBlockDecoder(arena, code);
    const bits = arena.u8(infoBits);
    let errors = 0;
    for (let seed = 0; seed < 2000 / infoBits; seed++) {
      const { message, llrs } = noisyWord(code, noiseRms, seed);
      // These sizes have the mean that the decoder scales to, so nothing is rounded.
      llrs.set(llrs.map((llr, n) => Math.sign(llr) * (40 + (-1) ** n * ((n >> 1) % 17))));
      const oracle = new PlainTurboDecoder(code, false);
      for (let i = 0; i < 2; i++) oracle.iterate(llrs);
      decoder.decode(llrs, 2, bits);
      expect([...bits]).toEqual(oracle.bits);
      errors += differences(bits, message);
    }
    expect(errors).toBeGreaterThan(200);
  });

  test.each([1e-20, 1, 1e20])("corrects the longest block with its LLRs scaled by %d", (scale) => {
    const code = { infoBits: 5114, rate: "1/3" } as const;
    const { message, llrs } = noisyWord(code, 1.05, 1);
    llrs.set(llrs.map((llr) => llr * scale));
    const bits = arena.u8(code.infoBits);
    new TurboBlockDecoder(arena, code).decode(llrs, 16, bits);
    expect(differences(bits, message)).toBe(0);
  });
});
