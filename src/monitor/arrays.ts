import { vectorKernel } from "../../kernels/built/vector.js";
import type { PathResponse } from "../channel/emulator.js";
import { dbFromPower } from "../common/units.js";
import { type Arena, addressOf, type Iq } from "../dsp/arena.js";
import { Fft } from "../dsp/fft.js";
import { clearIq, copyIq, multiplyIq, powerOf, sumOf } from "../dsp/vector.js";
import type { ChannelProbe, RunDescription, Snapshot, Trace } from "../link/snapshot.js";
import { alignPaths, bandPowerOf } from "./alignment.js";
import type { ArrayFrame } from "./protocol.js";

const BINS = 512;
const MAX_SAMPLES = 16_384;
/** Silence has no level in dB; it is sent as this. */
const FLOOR_DB = -250;
/** Larger values are taken as zero, as NaN is: their squares would overflow an f32. */
const LARGEST_VALUE = 1e12;
const UNPLACED = { start: 0, step: 1, slot: 0, iteration: 0, lastIteration: 0 };

type Part = Partial<ArrayFrame> & Pick<ArrayFrame, "kind" | "values">;

function across(spanHz: number): Pick<ArrayFrame, "start" | "step"> {
  return { start: -spanHz / 2, step: spanHz / BINS };
}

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
  const pairs = new Float32Array(2 * re.length);
  for (let n = 0; n < re.length; n++) {
    pairs[2 * n] = re[n];
    pairs[2 * n + 1] = im[n];
  }
  return pairs;
}

/** |Σ g·e^(−j2πfτ)|² in dB over its mean across one chip rate. */
function trueResponseOf(paths: readonly PathResponse[], chipRateHz: number): Float32Array {
  const power = new Float32Array(BINS).map((_, bin) => {
    const hz = (chipRateHz * (bin < BINS / 2 ? bin : bin - BINS)) / BINS;
    let sumRe = 0;
    let sumIm = 0;
    for (const { delaySeconds, re, im } of paths) {
      const cos = Math.cos(2 * Math.PI * hz * delaySeconds);
      const sin = Math.sin(2 * Math.PI * hz * delaySeconds);
      sumRe += re * cos + im * sin;
      sumIm += im * cos - re * sin;
    }
    return sumRe * sumRe + sumIm * sumIm;
  });
  return centredDb(power, 1 / (bandPowerOf(paths, chipRateHz) || 1));
}

/** Turns a snapshot's traces into the arrays of the protocol. */
export class ArrayAnalyser {
  private readonly fft: Fft;
  private readonly window: Iq;
  private readonly windowEnergy: number;
  private readonly samples: Iq;
  private readonly segment: Iq;
  private readonly power: Float32Array;
  private readonly powerSum: Float32Array;

  constructor(arena: Arena) {
    this.fft = new Fft(arena, BINS);
    this.window = arena.iq(BINS);
    this.window.re.set(this.window.re.map((_, n) => windowAt(n)));
    this.windowEnergy = this.window.re.reduce((sum, w) => sum + w * w, 0);
    this.samples = arena.iq(MAX_SAMPLES);
    this.segment = arena.iq(BINS);
    this.power = arena.f32(BINS);
    this.powerSum = arena.f32(BINS);
  }

  /** One, or none if the snapshot has too few samples. */
  spectraOf({ sampleRateHz }: RunDescription, { samples, seconds }: Snapshot): ArrayFrame[] {
    if (samples.re.length < BINS) return [];
    const values = this.spectrumOf(samples, sampleRateHz);
    return [{ ...UNPLACED, kind: "spectrum", seconds, ...across(sampleRateHz), values }];
  }

  slotArraysOf({ chipRateHz }: RunDescription, { packets, seconds }: Snapshot, slot: number): ArrayFrame[] {
    const packet = packets?.find((each) => each.slot === slot);
    if (packet === undefined) return [];
    const lastIteration = packet.iterations[packet.iterations.length - 1].iteration;
    const arrays: Part[] = packet.iterations.flatMap(({ iteration, symbols }) =>
      symbols ? [{ kind: "symbols", iteration, lastIteration, values: pairsOf(symbols) }] : [],
    );
    if (packet.channel?.taps.re.length) arrays.push(...this.channelArraysOf(packet.channel, chipRateHz));
    return arrays.map((array) => ({ ...UNPLACED, ...array, seconds, slot }));
  }

  private channelArraysOf({ taps, mainTap, truePaths }: ChannelProbe, chipRateHz: number): Part[] {
    const estimated: Part[] = [
      { kind: "impulseResponse", start: -mainTap / chipRateHz, step: 1 / chipRateHz, values: pairsOf(taps) },
      { kind: "frequencyResponse", ...across(chipRateHz), values: this.responseOf(taps) },
    ];
    if (truePaths === undefined) return estimated;
    const aligned = alignPaths(truePaths, taps, mainTap, chipRateHz);
    const triples = Float32Array.from(aligned.flatMap(({ delaySeconds, re, im }) => [delaySeconds, re, im]));
    return [
      { kind: "truePaths", values: triples },
      { kind: "trueFrequencyResponse", ...across(chipRateHz), values: trueResponseOf(truePaths, chipRateHz) },
      ...estimated,
    ];
  }

  /** Welch's estimate in dBFS/Hz, from half-overlapping segments: it integrates to the mean of |x|². */
  private spectrumOf(trace: Trace, sampleRateHz: number): Float32Array {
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
    return centredDb(powerSum, 1 / (segments * this.windowEnergy * sampleRateHz));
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
