import type { ArrayFrame } from "../../src/monitor/protocol.js";
import type { Axis } from "../plot.js";
import type { Range } from "../range.js";

/** A band around the centre frequency, in the unit that suits its width. */
export class FrequencyAxis implements Axis {
  readonly label: string;
  readonly unit: string;
  readonly range: Range;
  private readonly unitHz: number;

  constructor(spanHz: number) {
    this.unitHz = spanHz >= 1e6 ? 1e6 : 1e3;
    this.unit = this.unitHz === 1e6 ? "MHz" : "kHz";
    this.label = `Frequency from centre (${this.unit})`;
    this.range = [-spanHz / 2 / this.unitHz, spanHz / 2 / this.unitHz];
  }

  placesOf({ start, step, values }: ArrayFrame): number[] {
    return Array.from(values, (_, k) => (start + k * step) / this.unitHz);
  }
}
