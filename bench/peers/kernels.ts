// The filter, the FFT and the decoders. Both sides get the same input and are held to the same answer.
import FftJs from "fft.js";
import type { Arena } from "../../src/dsp/arena.js";
import { Fft } from "../../src/dsp/fft.js";
import { PolyphaseFilter } from "../../src/dsp/polyphase.js";
import { rootRaisedCosine } from "../../src/dsp/pulses.js";
import { Random } from "../../src/dsp/random.js";
import { ConvolutionalEncoder, codedBitCount } from "../../src/fec/convolutional.js";
import { TurboEncoder, turboCodedBits } from "../../src/fec/turbo.js";
import { TurboBlockDecoder } from "../../src/fec/turbo-block-decoder.js";
import { ViterbiDecoder } from "../../src/fec/viterbi.js";
import { type Comparison, inProcess, native } from "./runners.js";
import { agree, interleaved, noiseOf } from "./signals.js";

const FILTERED_SAMPLES = 8192;
const TAPS = 49;
/** Small enough for the first-level cache, as a receiver's transforms are. */
const TRANSFORMED_SAMPLES = 1024;

export function filter(arena: Arena, folder: string): Comparison {
  const pulse = rootRaisedCosine(0.22);
  const middle = (TAPS - 1) / 2;
  const taps = Array.from({ length: TAPS }, (_, k) => pulse.at((k - middle) / 2) / 2);
  const x = noiseOf(arena, FILTERED_SAMPLES);
  const samples = interleaved(x);
  const count = FILTERED_SAMPLES - TAPS + 1;
  const expected = Float64Array.from({ length: 2 * count }, (_, n) =>
    taps.reduce((sum, tap, k) => sum + tap * samples[n + 2 * k], 0),
  );
  // Ours rounds its length up to 52 taps, and so needs a little more input around the same samples.
  const padded = arena.iq(FILTERED_SAMPLES + 8);
  padded.re.set(x.re, 4);
  padded.im.set(x.im, 4);
  const ours = new PolyphaseFilter(arena, { ...pulse, span: TAPS / 2 }, 2);
  const y = arena.iq(count);
  const job = {
    input: Float32Array.from([...taps.flatMap((tap) => [tap, 0]), ...samples]),
    args: [TAPS],
    isRight: (output: ArrayBuffer): boolean => agree(new Float32Array(output), expected),
  };
  return {
    name: `Root-raised-cosine filter, ${TAPS} taps`,
    unit: "sample",
    blockUnits: count,
    ours: inProcess(
      "our filter",
      () => ours.read(padded, 4 + middle, 1, y, 0, count),
      () => agree(interleaved(y), expected),
    ),
    peers: [
      [native("liquid-dsp `firfilt_crcf`", folder, "liquid", job), 3],
      [native("VOLK dot product", folder, "volk", job), 1],
    ],
  };
}

/** The defining sum, on interleaved blocks of `size`. */
function transformed(samples: Float32Array, size: number): Float64Array {
  const spectra = new Float64Array(samples.length);
  const cos = Array.from({ length: size }, (_, n) => Math.cos((2 * Math.PI * n) / size));
  const sin = Array.from({ length: size }, (_, n) => Math.sin((2 * Math.PI * n) / size));
  for (let k = 0; k < samples.length / 2; k++)
    for (let n = 0, from = 2 * (k - (k % size)); n < size; n++, from += 2) {
      const turn = (n * k) % size;
      spectra[2 * k] += samples[from] * cos[turn] + samples[from + 1] * sin[turn];
      spectra[2 * k + 1] += samples[from + 1] * cos[turn] - samples[from] * sin[turn];
    }
  return spectra;
}

export function transform(arena: Arena, folder: string, size: number): Comparison {
  const x = noiseOf(arena, TRANSFORMED_SAMPLES);
  const y = arena.iq(TRANSFORMED_SAMPLES);
  const samples = interleaved(x);
  const expected = transformed(samples, size);
  const fft = new Fft(arena, size);
  const fftJs = new FftJs(size);
  const inputs = Array.from({ length: TRANSFORMED_SAMPLES / size }, (_, block) =>
    Float64Array.from(samples.subarray(2 * block * size, 2 * (block + 1) * size)),
  );
  const outputs = inputs.map(() => new Float64Array(2 * size));
  const runOurs = (): void => {
    for (let start = 0; start < TRANSFORMED_SAMPLES; start += size) fft.forward(x, start, y, start);
  };
  const runFftJs = (): void => {
    for (let block = 0; block < inputs.length; block++) fftJs.transform(outputs[block], inputs[block]);
  };
  const isFftJsRight = (): boolean =>
    agree(
      outputs.flatMap((output) => [...output]),
      expected,
    );
  const isRight = (output: ArrayBuffer): boolean => agree(new Float32Array(output), expected);
  return {
    name: `FFT of ${size}`,
    unit: "sample",
    blockUnits: TRANSFORMED_SAMPLES,
    ours: inProcess("our FFT", runOurs, () => agree(interleaved(y), expected)),
    peers: [
      [inProcess("fft.js", runFftJs, isFftJsRight), 5],
      [native("FFTW, single precision", folder, "fftw", { input: samples, args: [size], isRight }), 0.35],
    ],
  };
}

interface Word {
  readonly llrs: Float32Array;
  readonly decided: Uint8Array;
  isRight(bits: Uint8Array): boolean;
}

/** A random message through an encoder and BPSK with noise of this variance. */
function noisyWord(
  arena: Arena,
  encoder: TurboEncoder | ConvolutionalEncoder,
  [infoBits, codedBits]: readonly number[],
  variance: number,
): Word {
  const random = new Random(1);
  const message = random.bits(arena.u8(infoBits));
  const coded = arena.u8(codedBits);
  encoder.encode(message, coded);
  const llrs = arena.f32(codedBits);
  llrs.set(
    Array.from(coded, (bit) => (2 * (1 - 2 * bit + Math.sqrt(variance) * random.gaussian())) / variance),
  );
  return { llrs, decided: arena.u8(infoBits), isRight: (bits) => Buffer.compare(bits, message) === 0 };
}

export function viterbi(arena: Arena, folder: string): Comparison {
  const code = { constraintLength: 7, generators: [0o171, 0o133] };
  const infoBits = 4800;
  const encoder = new ConvolutionalEncoder(arena, code, infoBits);
  const { llrs, decided, isRight } = noisyWord(
    arena,
    encoder,
    [infoBits, codedBitCount(code, infoBits)],
    0.25,
  );
  const decoder = new ViterbiDecoder(arena, code, infoBits);
  const job = {
    input: Uint8ClampedArray.from(llrs, (llr) => 127.5 - 6 * llr),
    args: [infoBits],
    isRight: (output: ArrayBuffer): boolean => isRight(new Uint8Array(output)),
  };
  return {
    name: "Viterbi, K=7, with traceback",
    unit: "bit",
    blockUnits: infoBits,
    ours: inProcess(
      "our Viterbi decoder",
      () => decoder.decode(llrs, decided),
      () => isRight(decided),
    ),
    peers: [[native("libfec", folder, "libfec", job), 8]],
  };
}

export function turbo(arena: Arena, folder: string): Comparison {
  const code = { infoBits: 5114, rate: "1/3" } as const;
  const encoder = new TurboEncoder(arena, code);
  const { llrs, decided, isRight } = noisyWord(arena, encoder, [code.infoBits, turboCodedBits(code)], 1);
  const decoder = new TurboBlockDecoder(arena, code);
  const job = {
    input: llrs,
    args: [code.infoBits],
    isRight: (output: ArrayBuffer): boolean => isRight(new Uint8Array(output)),
  };
  return {
    name: "UMTS turbo, 6 iterations, max-log",
    unit: "bit",
    blockUnits: code.infoBits,
    ours: inProcess(
      "our turbo decoder",
      () => decoder.decode(llrs, 6, decided),
      () => isRight(decided),
    ),
    peers: [[native("IT++", folder, "itpp", job), 20]],
  };
}
