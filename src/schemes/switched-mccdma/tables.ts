import { chipGridKernel } from "../../../kernels/built/chip-grid.js";
import { type Arena, addressOf } from "../../dsp/arena.js";
import { deriveSeed, Mulberry32 } from "../../dsp/random.js";
import { fillInterleaver } from "./interleavers.js";
import { BIT_CHIPS, indexBitsOf, type McParameters, SUBCARRIERS, SYMBOL_BITS } from "./parameters.js";

const CHIP_LEVEL = 1 / Math.sqrt(BIT_CHIPS);

/** The seed of one table that `codebookVersion` picks. */
export function tableSeed({ codebookVersion }: McParameters, table: string): number {
  return deriveSeed(codebookVersion, table);
}

/** Row `user` of Sylvester's Hadamard matrix, with a set bit for each −1. */
function walshWord(user: number): number {
  const squareWaves = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];
  return squareWaves.reduce((word, wave, bit) => ((user >> bit) & 1 ? word ^ wave : word), 0);
}

/** The codes and interleavers that both ends share. They come from integer arithmetic alone. */
export class Tables {
  /** s_k[n] = ±1/√N at k·N + n, for the frame last given to `useFrame`. */
  readonly codes: Float32Array;
  readonly orders: readonly Int32Array[];
  private readonly random: Mulberry32;
  private readonly codeKey: number;
  private readonly isRedrawn: boolean;
  private frameNumber = 0;

  constructor(arena: Arena, parameters: McParameters, entries = 2 ** indexBitsOf(parameters)) {
    const { users, interleaver, codes } = parameters;
    this.random = new Mulberry32(tableSeed(parameters, "interleavers"));
    this.orders = Array.from({ length: entries }, (_, entry) => {
      const order = arena.i32(SUBCARRIERS);
      fillInterleaver(interleaver, entry, this.random, order);
      return order;
    });
    this.codes = arena.f32(users * BIT_CHIPS);
    this.codeKey = tableSeed(parameters, "codes");
    // A mass codebook is trained for one set of codes.
    this.isRedrawn = codes === "redrawn" && interleaver !== "mass";
    this.drawCodes();
    if (codes === "walsh") {
      const scrambler = this.random.nextWord();
      for (let user = 0; user < users; user++) this.setCode(user, walshWord(user) ^ scrambler);
    }
  }

  useFrame(frameNumber: number): void {
    if (!this.isRedrawn || frameNumber === this.frameNumber) return;
    this.frameNumber = frameNumber;
    this.drawCodes();
  }

  /** Chip n is negative where bit n of `word` is set. */
  setCode(user: number, word: number): void {
    for (let n = 0; n < BIT_CHIPS; n++)
      this.codes[user * BIT_CHIPS + n] = CHIP_LEVEL * (1 - 2 * ((word >> n) & 1));
  }

  orderOf(index: number): Int32Array {
    return this.orders[index & (this.orders.length - 1)];
  }

  /** Spreads and interleaves a user's real symbols into `grid` from `start` on. */
  spread(symbols: Float32Array, user: number, index: number, grid: Float32Array, start = 0): void {
    if (start + symbols.length * BIT_CHIPS > grid.length)
      throw new RangeError(`a grid needs ${symbols.length * BIT_CHIPS} cells, got ${grid.length - start}`);
    chipGridKernel.spread(
      addressOf(symbols),
      addressOf(this.orderOf(index)),
      addressOf(this.codes, user * BIT_CHIPS),
      addressOf(grid, start),
      symbols.length / SYMBOL_BITS,
    );
  }

  private drawCodes(): void {
    this.random.rekey(deriveSeed(this.codeKey, this.frameNumber));
    for (let user = 0; user * BIT_CHIPS < this.codes.length; user++)
      this.setCode(user, this.random.nextWord());
  }
}
