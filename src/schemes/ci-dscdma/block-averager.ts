import { permuteKernel } from "../../../kernels/built/permute.js";
import { vectorKernel } from "../../../kernels/built/vector.js";
import { type Arena, addressOf } from "../../dsp/arena.js";
import type { ChipChannelShape } from "../../dsp/chip-channel.js";
import type { Spreader } from "./spreader.js";

/** For each real symbol, the mean of a per-block value over the channel blocks that carry its chips. */
export class BlockAverager {
  /** One for each symbol of a code; all codes share them. */
  readonly means: Float32Array;
  private readonly picked: Float32Array;
  /** Rows of the block that carries a chip of each symbol. Of a run of equal rows one is kept. */
  private readonly rows: readonly Int32Array[];

  constructor(arena: Arena, spreader: Spreader, { chipCount, blockChips }: ChipChannelShape) {
    const { chipPlaces, columns, symbolsPerCode } = spreader;
    this.means = arena.f32(symbolsPerCode);
    this.picked = arena.f32(symbolsPerCode);
    let rows = Array.from({ length: chipPlaces.length / columns }, (_, chip) =>
      chipPlaces
        .slice(chip * columns, chip * columns + symbolsPerCode)
        .map((place) => Math.floor((place % chipCount) / blockChips)),
    );
    const equalsNeighbour = (row: Int32Array, index: number): boolean =>
      row.every((block, n) => block === rows[index ^ 1][n]);
    while (rows.length > 1 && rows.every(equalsNeighbour)) rows = rows.filter((_, index) => index % 2 === 0);
    this.rows = rows.map((row) => {
      const kept = arena.i32(row.length);
      kept.set(row);
      return kept;
    });
  }

  /** `values` has one element for each block. */
  average(values: Float32Array): void {
    const { rows } = this;
    const count = this.means.length;
    const means = addressOf(this.means);
    const picked = addressOf(this.picked);
    this.means.fill(0);
    for (let row = 0; row < rows.length; row++) {
      permuteKernel.gather32(addressOf(values), addressOf(rows[row]), picked, count);
      vectorKernel.combine(picked, 1 / rows.length, means, 1, 0, means, count);
    }
  }
}
