import type { Arena } from "../src/dsp/arena.js";
import { countBitErrors } from "../src/dsp/bits.js";
import { Random } from "../src/dsp/random.js";
import { type TurboCode, TurboEncoder, turboCodedBits } from "../src/fec/turbo.js";
import { TurboBlockDecoder } from "../src/fec/turbo-block-decoder.js";
import { TURBO_METRICS, TurboDecoder, type TurboDecoderOptions } from "../src/fec/turbo-decoder.js";
import type { BenchCase, PreparedCase } from "./case.js";

const ITERATIONS = 6;
const NOISE_VARIANCE = 0.5;

interface NoisyWord {
  readonly message: Uint8Array;
  readonly llrs: Float32Array;
}

function noisyWord(arena: Arena, code: TurboCode, seed: number): NoisyWord {
  const random = new Random(seed);
  const message = random.bits(arena.u8(code.infoBits));
  const coded = arena.u8(turboCodedBits(code));
  new TurboEncoder(arena, code).encode(message, coded);
  const llrs = arena.f32(coded.length);
  const received = (bit: number): number => 1 - 2 * bit + Math.sqrt(NOISE_VARIANCE) * random.gaussian();
  llrs.set(Array.from(coded, (bit) => (2 * received(bit)) / NOISE_VARIANCE));
  return { message, llrs };
}

function prepareBlock(arena: Arena, code: TurboCode): PreparedCase {
  const { message, llrs } = noisyWord(arena, code, 1);
  const decoder = new TurboBlockDecoder(arena, code);
  const decided = arena.u8(code.infoBits);
  return {
    run(): number {
      decoder.decode(llrs, ITERATIONS, decided);
      return code.infoBits;
    },
    verify: (): boolean => countBitErrors(message, decided) === 0,
  };
}

function prepareLanes(arena: Arena, options: TurboDecoderOptions): PreparedCase {
  const decoder = new TurboDecoder(arena, options);
  const words = decoder.bits.map((_, block) => noisyWord(arena, options, block));
  for (const [block, { llrs }] of words.entries())
    for (const [n, llr] of llrs.entries()) decoder.llrs[n * decoder.width + block] = llr;
  return {
    run(): number {
      decoder.reset();
      for (let iteration = 0; iteration < ITERATIONS; iteration++) decoder.iterate();
      return options.blocks * options.infoBits;
    },
    verify: (): boolean =>
      words.every(({ message }, block) => countBitErrors(message, decoder.bits[block]) === 0),
  };
}

export const cases: readonly BenchCase[] = [
  ...[800, 5114].map((infoBits) => ({
    name: `turbo: ${infoBits} bits, rate 1/3, ${ITERATIONS} × max-log`,
    unit: "bit",
    prepare: (arena: Arena): PreparedCase => prepareBlock(arena, { infoBits, rate: "1/3" }),
  })),
  ...TURBO_METRICS.map((metric) => ({
    name: `turbo: 8 × 800 bits, rate 1/2, ${ITERATIONS} × ${metric}`,
    unit: "bit",
    prepare: (arena: Arena): PreparedCase =>
      prepareLanes(arena, { infoBits: 800, rate: "1/2", blocks: 8, metric }),
  })),
];
