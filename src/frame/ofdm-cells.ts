import { cellsKernel } from "../../kernels/built/cells.js";
import { addressOf, type Iq } from "../dsp/arena.js";

/** Sums over arrays that are rows of `columns` cells, such as grids and responses. Places count in rows. */
export class CellRows {
  readonly columns: number;

  constructor(columns: number) {
    this.columns = columns;
  }

  /** out[outRow + r] += gain·response[responseRow]·x[row + r], cell by cell, for r < rows. */
  addWeighted(
    x: Iq,
    row: number,
    rows: number,
    response: Iq,
    responseRow: number,
    gain: number,
    out: Iq,
    outRow: number,
  ): void {
    this.run(cellsKernel.addWeighted, x, row, response, responseRow, gain, out, outRow, rows);
  }

  /** out[outRow] += gain·Σ_r y[row + r]·conj(known[knownRow + r]), cell by cell, over r < rows. */
  addCorrelation(
    y: Iq,
    row: number,
    rows: number,
    known: Iq,
    knownRow: number,
    gain: number,
    out: Iq,
    outRow: number,
  ): void {
    this.run(cellsKernel.addCorrelation, y, row, known, knownRow, gain, out, outRow, rows);
  }

  private run(
    kernel: typeof cellsKernel.addWeighted,
    a: Iq,
    aRow: number,
    b: Iq,
    bRow: number,
    gain: number,
    out: Iq,
    outRow: number,
    rows: number,
  ): void {
    const { columns } = this;
    kernel(
      addressOf(a.re, aRow * columns),
      addressOf(a.im, aRow * columns),
      addressOf(b.re, bRow * columns),
      addressOf(b.im, bRow * columns),
      gain,
      addressOf(out.re, outRow * columns),
      addressOf(out.im, outRow * columns),
      rows,
      columns,
    );
  }
}
