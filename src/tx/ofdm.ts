import type { Arena, Iq } from "../dsp/arena.js";
import { Fft } from "../dsp/fft.js";
import { Oscillator } from "../dsp/oscillator.js";
import { PolyphaseFilter } from "../dsp/polyphase.js";
import { type Pulse, windowedSinc } from "../dsp/pulses.js";
import { addIq, clearIq, copyIq, sliceIq } from "../dsp/vector.js";
import { type Numerology, OFDM_BANDWIDTH, OFDM_SAMPLES_PER_CHIP } from "../frame/ofdm.js";
import { CellRows } from "../frame/ofdm-cells.js";

const IMAGE_REJECTION_DB = 70;
/** Times are multiples of 2⁻³², so that their sums are exact however the stream is cut. */
const TIME_GRID = 2 ** 32;

export interface OfdmModulatorOptions {
  readonly sampleRateHz: number;
  /** The length of a burst, with its last symbol's taper and OFDM_EDGE_CHIPS of silence at each end. */
  readonly burstChips: number;
}

/** Chips under a pulse, for `addShaped`. The first chip lies half the pulse's span from the start. */
export function shapeChips(arena: Arena, chips: Iq, pulse: Pulse): Iq {
  const filter = new PolyphaseFilter(arena, pulse);
  const count = chips.re.length;
  const margin = 2 * filter.reachSamples;
  const padded = arena.iq(count + 2 * margin);
  const shaped = arena.iq(OFDM_SAMPLES_PER_CHIP * (count + pulse.span));
  copyIq(chips, 0, padded, margin, count);
  filter.read(padded, margin - pulse.span / 2, 1 / OFDM_SAMPLES_PER_CHIP, shaped, 0, shaped.re.length);
  return shaped;
}

/** Rises as sin(π/2·sin²), so that the powers of two overlapping symbols add up to 1. */
function windowOf(arena: Arena, { symbolChips, taperChips, subcarriers }: Numerology): Iq {
  const taper = OFDM_SAMPLES_PER_CHIP * taperChips;
  const length = OFDM_SAMPLES_PER_CHIP * symbolChips + taper;
  const window = arena.iq(length);
  for (let n = 0; n < length; n++) {
    const rise = Math.min(1, (Math.min(n, length - 1 - n) + 0.5) / taper);
    window.re[n] = Math.sin((Math.PI / 2) * Math.sin((Math.PI / 2) * rise) ** 2) / Math.sqrt(subcarriers);
  }
  return window;
}

/**
 * One antenna's stream of bursts. A burst is put together from OFDM symbols, and then read at the sample
 * rate, from any instant and with any correction of clock and carrier. Between bursts lies silence.
 */
export class OfdmModulator {
  /** The number of the next sample that `read` writes. */
  sample = 0;
  /** The first sample behind the scheduled burst. */
  endSample = 0;
  private readonly numerology: Numerology;
  private readonly fft: Fft;
  private readonly bins: Iq;
  private readonly symbol: Iq;
  private readonly window: Iq;
  private readonly windowed: Iq;
  private readonly symbolRow: CellRows;
  private readonly filter: PolyphaseFilter;
  /** The burst, and the same with room for the filter on both sides. */
  private readonly burst: Iq;
  private readonly padded: Iq;
  private readonly nominalStep: number;
  private readonly oscillator = new Oscillator();
  private isShifted = false;
  private firstSample = 0;
  private firstTime = 0;
  private step = 1;

  constructor(arena: Arena, numerology: Numerology, { sampleRateHz, burstChips }: OfdmModulatorOptions) {
    const length = OFDM_SAMPLES_PER_CHIP * burstChips;
    const interpolator = windowedSinc(OFDM_BANDWIDTH / OFDM_SAMPLES_PER_CHIP, IMAGE_REJECTION_DB);
    this.numerology = numerology;
    this.fft = new Fft(arena, numerology.fftSize);
    this.bins = arena.iq(numerology.fftSize);
    this.window = windowOf(arena, numerology);
    this.symbol = arena.iq(this.window.re.length);
    this.windowed = arena.iq(this.window.re.length);
    this.symbolRow = new CellRows(this.window.re.length);
    this.filter = new PolyphaseFilter(arena, interpolator);
    this.padded = arena.iq(length + 2 * this.filter.reachSamples);
    this.burst = sliceIq(this.padded, this.filter.reachSamples, length);
    this.nominalStep = (OFDM_SAMPLES_PER_CHIP * numerology.chipRateHz) / sampleRateHz;
  }

  /** Begins the next burst. Call it once the last has been read to its end. */
  clear(): void {
    clearIq(this.burst);
  }

  /** Adds the symbol in one row of a grid. Cells of power 1 give samples of power gain². */
  addSymbol(grid: Iq, row: number, gain: number, atChips: number): void {
    const { bins, symbol, windowed } = this;
    const { fftSize, prefixChips, subcarriers, taperChips } = this.numerology;
    const half = subcarriers / 2;
    const lead = OFDM_SAMPLES_PER_CHIP * (taperChips + prefixChips);
    copyIq(grid, row * subcarriers, bins, fftSize - half, half);
    copyIq(grid, row * subcarriers + half, bins, 1, half);
    this.fft.inverse(bins, 0, symbol, lead);
    copyIq(symbol, fftSize, symbol, 0, lead);
    copyIq(symbol, lead, symbol, lead + fftSize, OFDM_SAMPLES_PER_CHIP * taperChips);
    clearIq(windowed);
    this.symbolRow.addWeighted(symbol, 0, 1, this.window, 0, 1, windowed, 0);
    this.addShaped(windowed, gain, atChips);
  }

  /** Adds samples at OFDM_SAMPLES_PER_CHIP, such as a preamble from `shapeChips`. */
  addShaped(samples: Iq, gain: number, atChips: number): void {
    const at = OFDM_SAMPLES_PER_CHIP * atChips;
    if (at < 0 || at + samples.re.length > this.burst.re.length)
      throw new RangeError(`${samples.re.length} samples at chip ${atChips} do not fit into the burst`);
    addIq(samples, 0, gain, this.burst, at, samples.re.length);
  }

  /**
   * The burst begins at `startSample`, which may be fractional; what lies before `sample` is cut off.
   * A positive `clockError` sends it faster. The carrier moves up by `cyclesPerSample`, with no step in phase.
   */
  schedule(startSample: number, clockError = 0, cyclesPerSample = 0): void {
    this.step = Math.round(this.nominalStep * (1 + clockError) * TIME_GRID) / TIME_GRID;
    this.firstSample = Math.ceil(startSample);
    this.firstTime = Math.round((this.firstSample - startSample) * this.step * TIME_GRID) / TIME_GRID;
    this.endSample = this.firstSample + Math.ceil((this.burst.re.length - this.firstTime) / this.step);
    this.oscillator.tune(cyclesPerSample);
    this.isShifted ||= cyclesPerSample !== 0;
  }

  /** Writes the next `count` samples: the burst where it lies, and silence elsewhere. */
  read(output: Iq, start: number, count: number): void {
    const before = Math.max(0, Math.min(count, this.firstSample - this.sample));
    const within = Math.max(0, Math.min(count, this.endSample - this.sample) - before);
    const time = this.firstTime + (this.sample + before - this.firstSample) * this.step;
    clearIq(output, start, before);
    if (within > 0 && this.step === 1 && this.firstTime === 0)
      copyIq(this.burst, time, output, start + before, within);
    else
      this.filter.read(
        this.padded,
        time + this.filter.reachSamples,
        this.step,
        output,
        start + before,
        within,
      );
    clearIq(output, start + before + within, count - before - within);
    if (this.isShifted) this.oscillator.mix(output, start, output, start, count);
    this.sample += count;
  }
}
