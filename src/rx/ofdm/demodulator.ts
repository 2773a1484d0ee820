import type { Arena, Iq } from "../../dsp/arena.js";
import { Fft } from "../../dsp/fft.js";
import { Oscillator } from "../../dsp/oscillator.js";
import { PolyphaseFilter } from "../../dsp/polyphase.js";
import { windowedSinc } from "../../dsp/pulses.js";
import { clearIq, copyIq, scaleIq } from "../../dsp/vector.js";
import { type Numerology, OFDM_SAMPLES_PER_CHIP } from "../../frame/ofdm.js";
import type { Conditioner } from "../conditioner.js";
import type { SampleHistory } from "../sample-history.js";

const ALIAS_REJECTION_DB = 60;
/** The largest clock error that a symbol is read with. */
const MAX_CLOCK_ERROR = 1e-3;

/** How a burst is read. */
export interface Tuning {
  /** The sample at which its chip 0 arrives. The carrier's phase counts from there. */
  startTime: number;
  /** Both are positive when the transmitter runs fast. */
  cyclesPerSample: number;
  clockError: number;
}

/**
 * From one antenna's samples to cells, at any instant, clock and carrier offset, and as often as asked.
 * The FFT's window opens in the middle of the prefix, so paths may be half a prefix early or late.
 * Cells keep the input's scale: the power of their noise is that in one chip rate.
 */
export class OfdmDemodulator {
  readonly samplesPerChip: number;
  /** Reading a symbol takes samples up to this far outside it. */
  readonly reachSamples: number;
  private readonly numerology: Numerology;
  private readonly history: SampleHistory;
  private readonly conditioner: Conditioner | undefined;
  private readonly filter: PolyphaseFilter;
  private readonly fft: Fft;
  private readonly tuned: Iq;
  private readonly bins: Iq;
  private readonly oscillator = new Oscillator();

  /** A conditioner takes out DC and the mirror image, as it last measured them. */
  constructor(
    arena: Arena,
    numerology: Numerology,
    sampleRateHz: number,
    history: SampleHistory,
    conditioner?: Conditioner,
  ) {
    const { chipRateHz, fftSize, subcarriers } = numerology;
    const samplesPerChip = sampleRateHz / chipRateHz;
    // The filter works at the lower of the two rates. What folds back lands on guard carriers.
    const unitsPerChip = Math.min(samplesPerChip, OFDM_SAMPLES_PER_CHIP);
    const occupied = Math.min(0.95, (1 + 2 / subcarriers) / unitsPerChip);
    const pulse = windowedSinc(occupied, ALIAS_REJECTION_DB);
    this.numerology = numerology;
    this.history = history;
    this.conditioner = conditioner;
    this.samplesPerChip = samplesPerChip;
    this.filter = new PolyphaseFilter(arena, pulse, samplesPerChip / unitsPerChip);
    this.reachSamples =
      this.filter.reachSamples + Math.ceil(MAX_CLOCK_ERROR * subcarriers * samplesPerChip) + 2;
    this.fft = new Fft(arena, fftSize);
    this.tuned = arena.iq(Math.ceil(subcarriers * samplesPerChip) + 2 * this.reachSamples);
    this.bins = arena.iq(fftSize);
  }

  /** Reads the symbol that begins at `atChips` into a row of `grid`. One outside the history is zero. */
  read(tuning: Readonly<Tuning>, atChips: number, grid: Iq, row: number): void {
    const { bins, conditioner, filter, history, oscillator, tuned } = this;
    const { fftSize, prefixChips, subcarriers, taperChips } = this.numerology;
    const clockError = Math.max(-MAX_CLOCK_ERROR, Math.min(MAX_CLOCK_ERROR, tuning.clockError));
    const step = this.samplesPerChip / (1 + clockError) / OFDM_SAMPLES_PER_CHIP;
    const early = (OFDM_SAMPLES_PER_CHIP * prefixChips) / 2;
    const time = tuning.startTime + (OFDM_SAMPLES_PER_CHIP * (atChips + taperChips) + early) * step;
    const first = Math.floor(time) - filter.reachSamples;
    const count = tuned.re.length;
    if (!(first >= history.first && first + count <= history.end)) {
      clearIq(grid, row * subcarriers, subcarriers);
      return;
    }
    if (conditioner === undefined) copyIq(history.samples, first - history.first, tuned, 0, count);
    else conditioner.apply(history.samples, first - history.first, tuned, count);
    if (tuning.cyclesPerSample !== 0) {
      oscillator.tune(-tuning.cyclesPerSample);
      oscillator.reset((tuning.cyclesPerSample * (tuning.startTime - first)) % 1);
      oscillator.mix(tuned, 0, tuned, 0, count);
    }
    // What the window takes of the prefix stands for the body's end.
    filter.read(tuned, time - first, step, bins, fftSize - early, early);
    filter.read(tuned, time - first + early * step, step, bins, 0, fftSize - early);
    this.fft.forward(bins, 0, bins, 0);
    const gain = Math.sqrt(subcarriers * (conditioner?.power ?? 1)) / fftSize;
    const half = subcarriers / 2;
    scaleIq(bins, fftSize - half, gain, grid, row * subcarriers, half);
    scaleIq(bins, 1, gain, grid, row * subcarriers + half, half);
  }
}
