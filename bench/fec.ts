import type { Arena } from "../src/dsp/arena.js";
import { Random } from "../src/dsp/random.js";
import { BcjrDecoder } from "../src/fec/bcjr.js";
import { type ConvolutionalCode, ConvolutionalEncoder, codedBitCount } from "../src/fec/convolutional.js";
import { crc32 } from "../src/fec/crc.js";
import { LogMapDecoder } from "../src/fec/log-map.js";
import { ViterbiDecoder } from "../src/fec/viterbi.js";
import type { BenchCase, PreparedCase } from "./case.js";

const STEPS = 4800;
const NOISE_RMS = 0.4;
const CODES: readonly ConvolutionalCode[] = [
  { constraintLength: 5, generators: [0o23, 0o35] },
  { constraintLength: 7, generators: [0o171, 0o133] },
];
const JOBS = ["encoder", "Viterbi", "max-log BCJR", "log-MAP, four words"] as const;

function prepareCodec(arena: Arena, code: ConvolutionalCode, job: (typeof JOBS)[number]): PreparedCase {
  const random = new Random(1);
  const infoBits = STEPS - code.constraintLength + 1;
  const message = random.bits(arena.u8(infoBits));
  const coded = arena.u8(codedBitCount(code, infoBits));
  const llrs = arena.f32(coded.length);
  const posteriors = arena.f32(coded.length);
  const decided = arena.u8(infoBits);
  const encoder = new ConvolutionalEncoder(arena, code, infoBits);
  const viterbi = new ViterbiDecoder(arena, code, infoBits);
  const bcjr = new BcjrDecoder(arena, code, infoBits);
  const logMap = new LogMapDecoder(arena, code, infoBits);
  const words = Array.from({ length: 4 }, () => ({ llrs, posteriors, bits: decided }));
  const send = (): void =>
    llrs.set(
      Array.from(coded, (bit) => (2 * (1 - 2 * bit + NOISE_RMS * random.gaussian())) / NOISE_RMS ** 2),
    );
  encoder.encode(message, coded);
  send();
  return {
    run(): number {
      if (job === "encoder") encoder.encode(message, coded);
      else if (job === "Viterbi") viterbi.decode(llrs, decided);
      else if (job === "max-log BCJR") bcjr.decode(llrs, posteriors, decided);
      else {
        logMap.decode(words);
        return words.length * infoBits;
      }
      return infoBits;
    },
    verify(): boolean {
      if (job === "encoder") {
        send();
        viterbi.decode(llrs, decided);
      }
      return decided.every((bit, n) => bit === message[n]);
    },
  };
}

function prepareCrc(): PreparedCase {
  // Any message followed by its own CRC-32 gives this.
  const residue = 0x2144df1c;
  const packet = Uint8Array.from({ length: STEPS / 8 }, (_, n) => n);
  new DataView(packet.buffer).setUint32(packet.length - 4, crc32(packet, 0, packet.length - 4), true);
  let result = 0;
  return {
    run(): number {
      result = crc32(packet, 0, packet.length);
      return STEPS;
    },
    verify: (): boolean => result === residue,
  };
}

export const cases: readonly BenchCase[] = [
  ...CODES.flatMap((code) =>
    JOBS.map((job) => ({
      name: `fec: ${job}, K=${code.constraintLength}, ${STEPS} steps`,
      unit: "bit",
      prepare: (arena: Arena): PreparedCase => prepareCodec(arena, code, job),
    })),
  ),
  { name: `fec: CRC-32, ${STEPS / 8} bytes`, unit: "bit", prepare: prepareCrc },
];
