// Finds the signal's power during frames in samples that may also hold silence or a noise floor.
import type { Iq } from "../dsp/arena.js";
import { energyOf } from "../dsp/vector.js";

/** A cell this far below the frames' level is taken for a pause. */
const PAUSE_RATIO = 0.1;

/** Mean power of the cells that lie inside frames, or 0 if all are silent. */
function powerInFrames(cells: Float64Array, frameCells: number): number {
  const sounding = cells.filter((power) => power > 0).sort();
  if (sounding.length === 0) return 0;
  // Even a lone frame fills this many cells, and a click does not.
  const level = sounding[sounding.length - Math.ceil(Math.min(frameCells, sounding.length) / 2)];
  const isLoud = (power: number): boolean => power > level * PAUSE_RATIO;
  // A cell beside a pause is only partly filled, and the same may hold at either end.
  const inner = cells.filter((power, n) => isLoud(power) && isLoud(cells[n - 1]) && isLoud(cells[n + 1]));
  const chosen = inner.length > 0 ? inner : cells.filter(isLoud);
  return chosen.reduce((sum, power) => sum + power, 0) / chosen.length;
}

export interface PowerMeterOptions {
  readonly frameSamples: number;
  readonly windowCells: number;
}

/**
 * Takes samples a cell at a time and judges them a window at a time. The first window that has
 * frames sets the power; a window has none if a later one is over 10 dB stronger.
 */
export class PowerMeter {
  static readonly CELL_SAMPLES = 256;
  /** Summed over the channels; 0 until a window with a signal is complete. */
  power = 0;
  private readonly cells: Float64Array;
  private readonly frameCells: number;
  private cellCount = 0;

  constructor({ frameSamples, windowCells }: PowerMeterOptions) {
    this.cells = new Float64Array(windowCells);
    this.frameCells = frameSamples / PowerMeter.CELL_SAMPLES;
  }

  /** `count` is a whole number of cells, except at the end. Windows begin at the first sound. */
  add(channels: readonly Iq[], count: number): void {
    for (let start = 0; start < count; start += PowerMeter.CELL_SAMPLES) {
      const length = Math.min(PowerMeter.CELL_SAMPLES, count - start);
      let energy = 0;
      for (let c = 0; c < channels.length; c++) energy += energyOf(channels[c], start, length);
      const power = Number.isFinite(energy) ? energy / length : 0;
      if (power === 0 && this.cellCount === 0) continue;
      this.cells[this.cellCount++] = power;
      if (this.cellCount === this.cells.length) this.endWindow();
    }
  }

  endWindow(): void {
    const power = powerInFrames(this.cells.subarray(0, this.cellCount), this.frameCells);
    if (power * PAUSE_RATIO > this.power) this.power = power;
    this.cellCount = 0;
  }
}
