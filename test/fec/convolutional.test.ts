import { afterEach, describe, expect, test } from "vitest";
import { Arena } from "../../src/dsp/arena.js";
import { Random } from "../../src/dsp/random.js";
import { BcjrDecoder } from "../../src/fec/bcjr.js";
import { ConvolutionalEncoder, codedBitCount } from "../../src/fec/convolutional.js";
import { LogMapDecoder } from "../../src/fec/log-map.js";
import { ViterbiDecoder } from "../../src/fec/viterbi.js";
import { logMapOracle, maxLogOracle, plainEncode } from "./oracle.js";

const arena = new Arena();
afterEach(() => arena.release());

const puncture = [
  [1, 1],
  [1, 0],
];
const CODES = {
  "K=3 1/2": { constraintLength: 3, generators: [0o7, 0o5] },
  "K=3 1/3": { constraintLength: 3, generators: [0o5, 0o7, 0o7] },
  "K=3 2/3": { constraintLength: 3, generators: [0o7, 0o5], puncture },
  "K=5 1/2": { constraintLength: 5, generators: [0o23, 0o35] },
  "K=5 1/3": { constraintLength: 5, generators: [0o25, 0o33, 0o37] },
  "K=5 2/3": { constraintLength: 5, generators: [0o23, 0o35], puncture },
  "K=7 1/2": { constraintLength: 7, generators: [0o171, 0o133] },
  "K=7 1/3": { constraintLength: 7, generators: [0o133, 0o171, 0o165] },
  "K=7 2/3": { constraintLength: 7, generators: [0o133, 0o171], puncture },
};

function encode(code, message) {
  const bits = arena.u8(message.length);
  bits.set(message);
  const coded = arena.u8(codedBitCount(code, bits.length));
  new ConvolutionalEncoder(arena, code, bits.length).encode(bits, coded);
  return coded;
}

function noisyWord(code, infoBits, sigma, random) {
  const message = random.bits(new Uint8Array(infoBits));
  const coded = encode(code, message);
  const llrs = arena.f32(coded.length);
  llrs.set(Array.from(coded, (bit) => (2 * (1 - 2 * bit + sigma * random.gaussian())) / sigma ** 2));
  return { message, llrs };
}

function decodeBoth(code, infoBits, llrs) {
  const viterbi = new Uint8Array(infoBits);
  const bcjr = new Uint8Array(infoBits);
  const posteriors = arena.f32(llrs.length);
  new ViterbiDecoder(arena, code, infoBits).decode(llrs, viterbi);
  new BcjrDecoder(arena, code, infoBits).decode(llrs, posteriors, bcjr);
  return { viterbi, bcjr, posteriors };
}

function decodeLogMap(code, infoBits, inputs) {
  const words = inputs.map((llrs) => ({
    llrs,
    posteriors: arena.f32(llrs.length),
    bits: new Uint8Array(infoBits),
  }));
  new LogMapDecoder(arena, code, infoBits).decode(words);
  return words;
}

const differences = (a, b) => a.reduce((sum, bit, n) => sum + (bit ^ b[n]), 0);

// The K=7 words come from IT++ 4.3.1, Convolutional_Code::encode_tail.
test.each([
  ["K=7 1/2", "1", "11101111000111"],
  [
    "K=7 1/2",
    "1011001110001111010100100001101110010110",
    "11100010010111000001001001110101101011101100010110000010100111101100110100100101010001101100",
  ],
  ["K=5 1/2", "1011", "1101100011110111"],
  ["K=5 1/3", "1011", "111011010111001110100111"],
  ["K=5 2/3", "1011", "110100111011"],
])("%s encodes %s", (name, message, word) => {
  expect(encode(CODES[name], Array.from(message, Number)).join("")).toBe(word);
});

describe.each(Object.entries(CODES))("%s", (_, code) => {
  test.each([1, 2, 13, 124, 301])("%i bits: the encoder and both decoders match the oracle", (infoBits) => {
    const { message, llrs } = noisyWord(code, infoBits, 0.9, new Random(infoBits));
    expect([...encode(code, message)]).toEqual(plainEncode(code, message));
    const { viterbi, bcjr, posteriors } = decodeBoth(code, infoBits, llrs);
    const exact = maxLogOracle(code, infoBits, llrs);
    // Rounding to 16 bits moves a sum of some tens of LLRs by less than this.
    const slack = (0.15 * llrs.reduce((sum, llr) => sum + Math.abs(llr), 0)) / llrs.length;
    exact.info.forEach((llr, k) => {
      if (Math.abs(llr) > slack) expect([viterbi[k], bcjr[k]]).toEqual(llr < 0 ? [1, 1] : [0, 0]);
    });
    exact.coded.forEach((llr, n) => {
      if (Number.isFinite(llr)) expect(Math.abs(posteriors[n] - llr)).toBeLessThan(slack);
      else expect(posteriors[n]).toBeGreaterThan(10 * slack);
    });
  });

  test.each([1e-30, 1, 1e25])("LLRs scaled by %d, some infinite or NaN, decode", (scale) => {
    const { message, llrs } = noisyWord(code, 500, 0.4, new Random(2));
    const coded = encode(code, message);
    llrs.set(llrs.map((llr, n) => (n % 17 === 0 ? (1 - 2 * coded[n]) * Infinity : llr * scale)));
    llrs[100] = Number.NaN;
    const { viterbi, bcjr, posteriors } = decodeBoth(code, 500, llrs);
    expect([viterbi, bcjr]).toEqual([message, message]);
    expect(Uint8Array.from(posteriors, (llr) => Number(!(llr > 0)))).toEqual(Uint8Array.from(coded));
  });

  test.each([1, 90])(
    "%i bits: log-MAP matches the oracle in every lane, overconfident or not",
    (infoBits) => {
      const gains = [1, 1, 60, 1, 0.2, 8];
      const inputs = gains.map((gain, n) => {
        const { llrs } = noisyWord(code, infoBits, 1.1, new Random(n));
        llrs.set(llrs.map((llr) => gain * llr));
        return llrs;
      });
      const words = decodeLogMap(code, infoBits, inputs);
      words.forEach(({ llrs, posteriors, bits }, word) => {
        const exact = logMapOracle(code, infoBits, llrs);
        const slack = gains[word] > 1 ? 0.05 : 2e-3;
        exact.info.forEach((llr, k) => {
          if (Math.abs(llr) > slack) expect(bits[k]).toBe(Number(llr < 0));
        });
        exact.coded.forEach((llr, n) => {
          if (Math.abs(llr) < 10) expect(Math.abs(posteriors[n] - llr)).toBeLessThan(slack);
          else expect(posteriors[n] * Math.sign(llr)).toBeGreaterThan(10 - slack);
        });
        expect(decodeLogMap(code, infoBits, [llrs])[0].posteriors).toEqual(posteriors);
      });
    },
  );

  test.each([1, 1e3, 1e25])("log-MAP takes LLRs scaled by %d, some infinite or NaN", (scale) => {
    const { message, llrs } = noisyWord(code, 500, 0.4, new Random(2));
    const coded = Uint8Array.from(encode(code, message));
    llrs.set(llrs.map((llr, n) => (n % 17 === 0 ? (1 - 2 * coded[n]) * Infinity : llr * scale)));
    llrs[100] = Number.NaN;
    const [{ bits, posteriors }] = decodeLogMap(code, 500, [llrs]);
    expect(bits).toEqual(message);
    expect(Uint8Array.from(posteriors, (llr) => Number(llr < 0))).toEqual(coded);
    llrs.set(llrs.map((_, n) => (n % 7 < 3 ? Infinity : -Infinity)));
    expect(decodeLogMap(code, 500, [llrs])[0].posteriors.every(Number.isFinite)).toBe(true);
  });

  test("metrics do not overflow when many LLRs stand at the clipping level", () => {
    const random = new Random(3);
    const { message, llrs } = noisyWord(code, 2000, 0.1, random);
    llrs.set(llrs.map((llr, n) => (n % 1000 < 150 ? 1e3 * llr : llr)));
    const { viterbi, bcjr } = decodeBoth(code, 2000, llrs);
    expect([viterbi, bcjr]).toEqual([message, message]);
  });

  test("LLRs of zero give zeros", () => {
    const { viterbi, bcjr, posteriors } = decodeBoth(code, 50, arena.f32(codedBitCount(code, 50)));
    expect([...viterbi, ...bcjr, ...posteriors].every((value) => Math.abs(value) < 1e-30)).toBe(true);
  });
});

test("16-bit metrics make as many errors as exact ones", () => {
  const code = CODES["K=5 1/2"];
  const { message, llrs } = noisyWord(code, 40_000, 0.9, new Random(4));
  const { viterbi, bcjr } = decodeBoth(code, message.length, llrs);
  const exactBits = maxLogOracle(code, message.length, llrs).info.map((llr) => Number(llr < 0));
  const exactErrors = differences(message, exactBits);
  expect(exactErrors).toBeGreaterThan(1000);
  for (const bits of [viterbi, bcjr]) expect(differences(message, bits) / exactErrors).toBeCloseTo(1, 1);
});

test("codes that the trellis cannot run, and short arrays, are refused", () => {
  const code = CODES["K=5 1/2"];
  expect(() => codedBitCount({ ...code, constraintLength: 9 }, 8)).toThrow(/3, 5 or 7/);
  expect(() => codedBitCount({ ...code, generators: [0o23, 0o34] }, 8)).toThrow(/0o34/);
  expect(() => codedBitCount({ ...code, puncture: [[1]] }, 8)).toThrow(/row for each/);
  expect(() => new ViterbiDecoder(arena, code, 8).decode(arena.f32(23), arena.u8(8))).toThrow(/24/);
});
