import { vectorKernel } from "../../kernels/built/vector.js";
import { dbFromPower } from "../common/units.js";
import { type Arena, addressOf, type Iq } from "../dsp/arena.js";
import { Fft } from "../dsp/fft.js";
import { clearIq, copyIq, multiplyIq, powerOf, sumOf } from "../dsp/vector.js";
import type { RunDescription, Snapshot, Trace } from "../link/snapshot.js";
import type { ArrayFrame } from "./protocol.js";

const BINS = 512;
const MAX_SAMPLES = 16_384;
const MAX_POINTS = 2048;
/** Silence has no level in dB; it is sent as this. */
const FLOOR_DB = -250;
/** Larger values are taken as zero, as NaN is: their squares would overflow an f32. */
const LARGEST_VALUE = 1e12;

/** The four-term Blackman-Harris window: its sidelobes, 92 dB down, leave a transmitter's skirts visible. */
function windowAt(n: number): number {
  const x = (2 * Math.PI * n) / BINS;
  return 0.35875 - 0.48829 * Math.cos(x) + 0.14128 * Math.cos(2 * x) - 0.01168 * Math.cos(3 * x);
}

/** FFT bins in dB, reordered to run from the lowest frequency to the highest. */
function centredDb(power: Float32Array, gain: number): Float32Array {
  return power.map((_, k) => Math.max(dbFromPower(gain * power[(k + BINS / 2) % BINS]), FLOOR_DB));
}

function pairsOf({ re, im }: Trace): Float32Array {
  const pairs = new Float32Array(2 * Math.min(re.length, MAX_POINTS));
  return pairs.map((_, k) => (k % 2 === 0 ? re : im)[k >> 1]);
}

/** Turns a snapshot's traces into the arrays of the protocol. */
export class ArrayAnalyser {
  private readonly run: RunDescription;
  private readonly fft: Fft;
  private readonly window: Iq;
  private readonly windowEnergy: number;
  private readonly samples: Iq;
  private readonly segment: Iq;
  private readonly power: Float32Array;
  private readonly powerSum: Float32Array;

  constructor(arena: Arena, run: RunDescription) {
    this.run = run;
    this.fft = new Fft(arena, BINS);
    this.window = arena.iq(BINS);
    this.window.re.set(this.window.re.map((_, n) => windowAt(n)));
    this.windowEnergy = this.window.re.reduce((sum, w) => sum + w * w, 0);
    this.samples = arena.iq(MAX_SAMPLES);
    this.segment = arena.iq(BINS);
    this.power = arena.f32(BINS);
    this.powerSum = arena.f32(BINS);
  }

  arraysOf({ seconds, samples, symbols, impulseResponse, mainTap = 0 }: Snapshot): ArrayFrame[] {
    const { sampleRateHz, chipRateHz } = this.run;
    const arrays: Omit<ArrayFrame, "seconds">[] = [];
    const across = (spanHz: number) => ({ start: -spanHz / 2, step: spanHz / BINS });
    if (samples.re.length >= BINS)
      arrays.push({ kind: "spectrum", ...across(sampleRateHz), values: this.spectrumOf(samples) });
    if (symbols?.re.length) arrays.push({ kind: "symbols", start: 0, step: 1, values: pairsOf(symbols) });
    if (impulseResponse?.re.length) {
      const step = 1 / chipRateHz;
      arrays.push(
        { kind: "impulseResponse", start: -mainTap * step, step, values: pairsOf(impulseResponse) },
        { kind: "frequencyResponse", ...across(chipRateHz), values: this.responseOf(impulseResponse) },
      );
    }
    return arrays.map((array) => ({ ...array, seconds }));
  }

  /** Welch's estimate in dBFS/Hz, from half-overlapping segments: it integrates to the mean of |x|². */
  private spectrumOf(trace: Trace): Float32Array {
    const { samples, segment, power, powerSum } = this;
    const count = Math.min(trace.re.length, MAX_SAMPLES);
    copyIq(trace, 0, samples, 0, count);
    for (const rail of [samples.re, samples.im])
      vectorKernel.sanitise(addressOf(rail), LARGEST_VALUE, addressOf(rail), count);
    powerSum.fill(0);
    let segments = 0;
    for (let start = 0; start + BINS <= count; start += BINS / 2, segments++) {
      copyIq(samples, start, segment, 0, BINS);
      multiplyIq(segment, this.window, segment, BINS);
      this.fft.forward(segment, 0, segment, 0);
      powerOf(segment, power, BINS);
      vectorKernel.combine(addressOf(power), 1, addressOf(powerSum), 1, 0, addressOf(powerSum), BINS);
    }
    return centredDb(powerSum, 1 / (segments * this.windowEnergy * this.run.sampleRateHz));
  }

  /** |H(f)|² in dB over its mean. Folding the taps onto the FFT's length samples H exactly. */
  private responseOf(taps: Trace): Float32Array {
    const { segment, power } = this;
    clearIq(segment);
    for (let n = 0; n < taps.re.length; n++) {
      segment.re[n % BINS] += taps.re[n] || 0;
      segment.im[n % BINS] += taps.im[n] || 0;
    }
    this.fft.forward(segment, 0, segment, 0);
    powerOf(segment, power, BINS);
    return centredDb(power, BINS / (sumOf(power, 0, BINS) || 1));
  }
}
