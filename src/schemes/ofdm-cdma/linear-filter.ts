import { combFilterKernel as kernel } from "../../../kernels/built/comb-filter.js";
import { roundUp } from "../../common/units.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import type { GridChannel } from "../grid.js";
import { type Canceller, noiseOf, SIGNATURE_VALUES } from "./canceller.js";
import { CHIPS_A_BIT } from "./parameters.js";
import type { LinearPass } from "./receivers.js";

/** Real dimensions of one slot. */
const DIMENSIONS = 2 * CHIPS_A_BIT;
const VALUE_BYTES = 16;
/** Rows come in fours, so the received row has three empty ones after it. */
const ROW_BLOCK = 4;

/** Bytes from column to column: an odd number of cache lines, which spreads a row over the cache. */
function pitchOf(users: number): number {
  return VALUE_BYTES * ((DIMENSIONS + ROW_BLOCK + roundUp(users, ROW_BLOCK)) | ROW_BLOCK);
}

/**
 * The zero-forcing and MMSE filters, in real arithmetic. B has the column [Re a; Im a] for each user. The
 * widely linear filter stops there; the complex ones also null j·a, which is a second column.
 *   Few columns, no soft bits:  M = BᵀB + load·I,          x_j = e_jᵀ·M⁻¹·Bᵀy
 *   Otherwise:                  M = B·diag(v)·Bᵀ + load·I,  x_j = B_jᵀ·M⁻¹·(y − B·s)
 * Both sides of each product are rows below M, so that one factorisation whitens them all.
 */
export class LinearFilter {
  private readonly factors: number;
  private readonly matrix: number;
  private pitch = 0;
  /** The two symbols' residuals, each followed by its signatures. */
  private first = 0;
  private second = 0;

  constructor(
    arena: Arena,
    private readonly canceller: Canceller,
  ) {
    const users = canceller.order.length;
    this.factors = addressOf(arena.u8(Math.max(DIMENSIONS, 2 * users) * pitchOf(users)));
    this.matrix = addressOf(arena.u8(DIMENSIONS * pitchOf(users)));
  }

  /** Writes the open users' soft values. `hasSoftBits` is false while all of theirs are zero. */
  filter(received: Iq, channel: GridChannel, { filter, csi }: LinearPass, hasSoftBits: boolean): void {
    const { canceller, matrix } = this;
    const { symbols, openCount, order, stride } = canceller;
    const noise = noiseOf(channel);
    const load = filter === "zf" ? 0 : filter === "mmse" ? noise : noise / 2;
    const columns = filter === "wlmmse" ? openCount : 2 * openCount;
    const isGram = !hasSoftBits && columns <= DIMENSIONS;
    const size = isGram ? roundUp(columns, ROW_BLOCK) : DIMENSIONS;
    const rows = size + ROW_BLOCK + roundUp(openCount, ROW_BLOCK);
    const pitch = pitchOf(openCount);
    const receivedRow = matrix + VALUE_BYTES * size;
    this.pitch = pitch;
    kernel.clear(this.factors, DIMENSIONS * pitch);
    for (let symbol = 0; symbol < symbols; symbol += 2) {
      const hasSecond = symbol + 1 < symbols;
      canceller.cancel(received, channel, symbol);
      if (hasSecond) canceller.cancel(received, channel, symbol + 1);
      this.first = addressOf(canceller.columns[0]);
      this.second = addressOf(canceller.columns[Number(hasSecond)]);
      kernel.clear(matrix, size * pitch);
      if (isGram) this.buildGram(columns, size, load);
      else this.buildCovariance(columns, symbol, load);
      kernel.whiten(matrix, pitch, size, rows);
      for (let k = 0; k < openCount; k++) {
        const row = receivedRow + VALUE_BYTES * (ROW_BLOCK + k);
        const slot = order[k] * stride + 2 * symbol;
        const value = addressOf(canceller.llrs, slot);
        const signature = 4 * SIGNATURE_VALUES * (k + 1);
        kernel.estimate(row, receivedRow, pitch, size, value);
        if (csi === "paper")
          kernel.weighByEnergy(this.first + signature, this.second + signature, load, value);
        else if (csi === "none") continue;
        else if (isGram) kernel.weighByInverse(row, pitch, size, 4 / noise, value);
        else
          kernel.weighByBias(
            row,
            pitch,
            size,
            addressOf(canceller.soft, slot),
            filter === "mmse" ? 4 : 2,
            value,
          );
      }
    }
  }

  /** Writes a column of B, `stepBytes` from value to value. */
  private place(column: number, soft: number, out: number, stepBytes: number): void {
    const { openCount } = this.canceller;
    const signature = 4 * SIGNATURE_VALUES * ((column % openCount) + 1);
    kernel.place(
      this.first + signature,
      this.second + signature,
      Number(column >= openCount),
      soft,
      out,
      stepBytes,
    );
  }

  private buildGram(columns: number, size: number, load: number): void {
    const { factors, matrix, pitch } = this;
    for (let column = 0; column < columns; column++)
      this.place(column, 0, factors + VALUE_BYTES * column, pitch);
    kernel.place(this.first, this.second, 0, 0, factors + VALUE_BYTES * size, pitch);
    kernel.products(factors, pitch, DIMENSIONS, size + ROW_BLOCK, size, load, matrix);
    kernel.placeIdentity(matrix + VALUE_BYTES * (size + ROW_BLOCK), pitch, this.canceller.openCount);
  }

  private buildCovariance(columns: number, symbol: number, load: number): void {
    const { factors, matrix, pitch } = this;
    const { openCount, order, stride, soft } = this.canceller;
    for (let column = 0; column < columns; column++) {
      const softBits = addressOf(soft, order[column % openCount] * stride + 2 * symbol);
      this.place(column, softBits, factors + pitch * column, VALUE_BYTES);
    }
    kernel.products(factors, pitch, columns, DIMENSIONS, DIMENSIONS, load, matrix);
    kernel.place(this.first, this.second, 0, 0, matrix + VALUE_BYTES * DIMENSIONS, pitch);
    for (let k = 0; k < openCount; k++)
      this.place(k, 0, matrix + VALUE_BYTES * (DIMENSIONS + ROW_BLOCK + k), pitch);
  }
}
