import type { Arena, Iq } from "../src/dsp/arena.js";
import { CHIP_MARGIN, ChipChannel } from "../src/dsp/chip-channel.js";
import { correlate } from "../src/dsp/correlator.js";
import { Fft } from "../src/dsp/fft.js";
import { GaussianNoise } from "../src/dsp/noise.js";
import { Oscillator } from "../src/dsp/oscillator.js";
import { type Pulse, rootRaisedCosine, windowedSinc } from "../src/dsp/pulses.js";
import { Resampler } from "../src/dsp/resampler.js";
import { clearIq, energyOf, multiplyIq } from "../src/dsp/vector.js";
import type { BenchCase } from "./case.js";

const BLOCK_SAMPLES = 4096;

/** Makes the timed step from its input and output. The step returns how many samples it wrote. */
type Maker = (arena: Arena, x: Iq, y: Iq) => () => number;

/** Feeds a block white noise of power 1, and checks the power that comes out. */
function onNoise(name: string, outputPower: number, make: Maker): BenchCase {
  return {
    name: `dsp ${name}`,
    unit: "sample",
    prepare(arena) {
      const x = arena.iq(2 * BLOCK_SAMPLES, CHIP_MARGIN);
      const y = arena.iq(8 * BLOCK_SAMPLES);
      new GaussianNoise(arena, 1).addTo(x, 0, 2 * BLOCK_SAMPLES, 1);
      const run = make(arena, x, y);
      const verify = (): boolean => {
        const count = run();
        return Math.abs(energyOf(y, 0, count) / count / outputPower - 1) < 0.15;
      };
      return { run, verify };
    },
  };
}

function transforming(size: number): BenchCase {
  return onNoise(`FFT of ${size}`, size, (arena, x, y) => {
    const fft = new Fft(arena, size);
    return () => {
      for (let start = 0; start < BLOCK_SAMPLES; start += size) fft.forward(x, start, y, start);
      return BLOCK_SAMPLES;
    };
  });
}

function resampling(name: string, pulse: Pulse, samplesPerUnit: number, step: number): BenchCase {
  return onNoise(`${name}, output`, 1 / samplesPerUnit, (arena, x, y) => {
    const resampler = new Resampler(arena, { pulse, samplesPerUnit, step, capacitySamples: BLOCK_SAMPLES });
    return () => {
      resampler.write(x, 0, BLOCK_SAMPLES);
      return resampler.read(y, 0, y.re.length);
    };
  });
}

export const cases: readonly BenchCase[] = [
  onNoise("complex product", 2, (_, x, y) => () => {
    multiplyIq(x, x, y, BLOCK_SAMPLES);
    return BLOCK_SAMPLES;
  }),
  onNoise("oscillator", 1, (_, x, y) => {
    const oscillator = new Oscillator(0.0123);
    return () => {
      oscillator.mix(x, 0, y, 0, BLOCK_SAMPLES);
      return BLOCK_SAMPLES;
    };
  }),
  onNoise("Gaussian noise", 3, (arena, _, y) => {
    const noise = new GaussianNoise(arena, 2);
    return () => {
      clearIq(y, 0, BLOCK_SAMPLES);
      noise.addTo(y, 0, BLOCK_SAMPLES, 3);
      return BLOCK_SAMPLES;
    };
  }),
  ...[128, 256, 1024, 4096].map(transforming),
  resampling("pulse shaping, 2 samples a chip", rootRaisedCosine(0.22), 1, 0.5),
  resampling("matched filter, 48 taps", rootRaisedCosine(0.22), 2, 1),
  resampling("clock resampler, 12 taps", windowedSinc(0.61, 66), 1, 1.000033),
  onNoise("correlator, 64 chips", 1, (_, x, y) => {
    const referenceStart = 2 * BLOCK_SAMPLES - 64;
    const gain = 1 / Math.sqrt(energyOf(x, referenceStart, 64));
    return () => {
      correlate(x, 0, x, referenceStart, 64, gain, y, 0, BLOCK_SAMPLES);
      return BLOCK_SAMPLES;
    };
  }),
  onNoise("chip channel, 6 taps", 6, (arena, x, y) => {
    const channel = new ChipChannel(arena, { chipCount: BLOCK_SAMPLES, blockChips: 160, tapCount: 11 });
    const silence = arena.iq(channel.receivedCount);
    channel.taps.re.fill(1);
    channel.activeDelays.set([0, 1, 3, 4, 7, 10]);
    channel.activeCount = 6;
    return () => {
      channel.convolveOnto(x, 1, silence, y);
      return channel.receivedCount;
    };
  }),
];
