// The DSP blocks on ordinary arrays. None changes its input, and each returns new arrays.
import { InputError } from "../common/errors.js";
import type { Iq } from "../dsp/arena.js";
import { Fft as ArenaFft } from "../dsp/fft.js";
import { GaussianNoise as ArenaNoise } from "../dsp/noise.js";
import { Oscillator as ArenaOscillator } from "../dsp/oscillator.js";
import { rootRaisedCosine, windowedSinc } from "../dsp/pulses.js";
import { Random } from "../dsp/random.js";
import { Resampler as ArenaResampler } from "../dsp/resampler.js";
import { copyIq } from "../dsp/vector.js";
import { Block, hold } from "./block.js";
import { checkIq, checkOptions, checkReal, checkWhole } from "./checks.js";
import { cloneIq, createIq, forEachPiece, Gatherer, PIECE_SAMPLES } from "./iq.js";

const MAX_FFT_SIZE = 2 ** 21;
const MAX_RANDOM_BITS = 2 ** 30;
const MAX_RATE_RATIO = 256;
const MAX_RATE_HZ = 1e12;
const MAX_NOISE_POWER = 1e30;
const FLAT_SHARE = 0.8;
const REJECTION_DB = 70;

/** Applies an operation that works in place in the kernels' memory to a signal of any length. */
function mapped(samples: Iq, piece: Iq, apply: (count: number) => void): Iq {
  const output = createIq(checkIq("samples", samples));
  forEachPiece([samples], [piece], (count, start) => {
    apply(count);
    copyIq(piece, 0, output, start, count);
  });
  return output;
}

/** Zeros and ones, one a byte, that depend on the seed alone. */
export function randomBits(count: number, seed: number): Uint8Array {
  const bits = new Uint8Array(checkWhole("count", count, 0, MAX_RANDOM_BITS));
  return new Random(checkWhole("seed", seed, 0)).bits(bits);
}

/** X[k] = Σ x[n]·exp(∓j·2π·nk/size). Neither direction scales, so there and back multiplies by `size`. */
export class Fft extends Block {
  readonly size: number;
  readonly #parts: () => { fft: ArenaFft; work: Iq };

  /** `size` is a power of two from 16 to 2²¹. */
  constructor(size: number) {
    super();
    if (!Number.isInteger(Math.log2(checkWhole("size", size, 16, MAX_FFT_SIZE))))
      throw new InputError(`size must be a power of two, got ${size}`);
    this.size = size;
    this.#parts = hold(this, (arena) => ({ fft: new ArenaFft(arena, size), work: arena.iq(size) }));
  }

  forward(samples: Iq): Iq {
    return this.#transform("forward", samples);
  }

  inverse(spectrum: Iq): Iq {
    return this.#transform("inverse", spectrum);
  }

  #transform(direction: "forward" | "inverse", input: Iq): Iq {
    const { fft, work } = this.#parts();
    copyIq(input, 0, work, 0, checkIq("samples", input, this.size));
    fft[direction](work, 0, work, 0);
    return cloneIq(work);
  }
}

/** y[n] = x[n]·exp(j·2π·f·n), with n counted over all calls and f in steps of 2⁻³² cycle a sample. */
export class Oscillator extends Block {
  readonly #parts: () => { oscillator: ArenaOscillator; piece: Iq };

  constructor(cyclesPerSample: number) {
    super();
    const oscillator = new ArenaOscillator(checkReal("cyclesPerSample", cyclesPerSample, -0.5, 0.5));
    this.#parts = hold(this, (arena) => ({ oscillator, piece: arena.iq(PIECE_SAMPLES) }));
  }

  mix(samples: Iq): Iq {
    const { oscillator, piece } = this.#parts();
    return mapped(samples, piece, (count) => oscillator.mix(piece, 0, piece, 0, count));
  }
}

/** Circular white Gaussian noise, which depends on the seed alone and not on how it is cut into calls. */
export class GaussianNoise extends Block {
  readonly #parts: () => { noise: ArenaNoise; piece: Iq };

  constructor(seed: number) {
    super();
    checkWhole("seed", seed, 0);
    this.#parts = hold(this, (arena) => ({
      noise: new ArenaNoise(arena, seed),
      piece: arena.iq(PIECE_SAMPLES),
    }));
  }

  /** Returns samples + w, with E|w|² = power. */
  add(samples: Iq, power: number): Iq {
    const { noise, piece } = this.#parts();
    checkReal("power", power, 0, MAX_NOISE_POWER);
    return mapped(samples, piece, (count) => noise.addTo(piece, 0, count, power));
  }
}

export interface ResamplerOptions {
  readonly inputRateHz: number;
  /** Within a factor of 256 of the input's. */
  readonly outputRateHz: number;
  /**
   * Makes the filter a root-raised cosine for chips at the lower rate: a pulse shaper going up, and its
   * matched filter going down. Without it the filter is flat over the central 80 % of the lower rate.
   */
  readonly rollOff?: number;
}

/** A streaming change of rate by any ratio. Output n is the filtered input at time n/outputRateHz. */
export class Resampler extends Block {
  readonly #parts: () => { resampler: ArenaResampler; piece: Iq };

  constructor(options: ResamplerOptions) {
    super();
    const { inputRateHz, outputRateHz, rollOff } = checkOptions(options, [
      "inputRateHz",
      "outputRateHz",
      "rollOff",
    ]);
    checkReal("inputRateHz", inputRateHz, Number.EPSILON, MAX_RATE_HZ);
    checkReal("outputRateHz", outputRateHz, inputRateHz / MAX_RATE_RATIO, inputRateHz * MAX_RATE_RATIO);
    const pulse =
      rollOff === undefined
        ? windowedSinc(FLAT_SHARE, REJECTION_DB)
        : rootRaisedCosine(checkReal("rollOff", rollOff, 0.05, 1));
    const step = inputRateHz / outputRateHz;
    const samplesPerUnit = Math.max(1, step);
    const capacitySamples = PIECE_SAMPLES + Math.ceil(pulse.span * samplesPerUnit);
    this.#parts = hold(this, (arena) => ({
      resampler: new ArenaResampler(arena, { pulse, samplesPerUnit, step, capacitySamples }),
      piece: arena.iq(PIECE_SAMPLES),
    }));
  }

  /** Returns the output that is ready, which lags the input by half the filter's length. */
  process(samples: Iq): Iq {
    const { resampler, piece } = this.#parts();
    const output = new Gatherer([piece]);
    checkIq("samples", samples);
    forEachPiece([samples], [piece], (count) => {
      resampler.write(piece, 0, count);
      output.drain((maxCount) => resampler.read(piece, 0, maxCount));
    });
    return output.joined()[0];
  }

  /** Returns the rest of the output, and starts a new stream. */
  end(): Iq {
    const { resampler } = this.#parts();
    const rest = this.process(createIq(resampler.lookAheadSamples));
    resampler.reset();
    return rest;
  }
}
