import { correlatorKernel } from "../../kernels/built/correlator.js";
import { type Arena, addressOf, type Iq } from "./arena.js";

/** Chips that go through a `ChipChannel` have this many zeros on either side: `arena.iq(n, CHIP_MARGIN)`. */
export const CHIP_MARGIN = 1024;

export interface ChipChannelShape {
  /** Chips sent. */
  readonly chipCount: number;
  /** Chips over which the taps count as constant. */
  readonly blockChips: number;
  /** Taps, one chip apart; at most CHIP_MARGIN/2. */
  readonly tapCount: number;
}

/**
 * What a detector knows of the channel, whether true or estimated:
 * r[n] = Σ_l h_b[l]·d[n − l] + w[n], with b = ⌊n/blockChips⌋ and E|w|² = noisePower.
 * The last block also serves the tapCount − 1 samples that follow the last chip.
 */
export class ChipChannel implements ChipChannelShape {
  readonly chipCount: number;
  readonly blockChips: number;
  readonly tapCount: number;
  readonly blockCount: number;
  /** chipCount + tapCount − 1 */
  readonly receivedCount: number;
  /** h_b[l] at index b·tapCount + l. */
  readonly taps: Iq;
  /** The first `activeCount` entries list, in rising order, every l whose tap is not always zero. */
  readonly activeDelays: Int32Array;
  activeCount = 0;
  /** The l around which an equaliser centres its window. */
  mainDelay = 0;
  noisePower = 0;

  constructor(arena: Arena, { chipCount, blockChips, tapCount }: ChipChannelShape) {
    if (tapCount > CHIP_MARGIN / 2)
      throw new RangeError(`tapCount must be <= ${CHIP_MARGIN / 2}, got ${tapCount}`);
    this.chipCount = chipCount;
    this.blockChips = blockChips;
    this.tapCount = tapCount;
    this.blockCount = Math.ceil(chipCount / blockChips);
    this.receivedCount = chipCount + tapCount - 1;
    this.taps = arena.iq(this.blockCount * tapCount);
    this.activeDelays = arena.i32(tapCount);
  }

  /** out = base + gain·(h ∗ chips) over the first `count` samples; a gain of −1 cancels. `out` may be `base`. */
  convolveOnto(chips: Iq, gain: number, base: Iq, out: Iq, count = this.receivedCount): void {
    const { blockChips, blockCount, tapCount, taps } = this;
    for (let block = 0, start = 0; block < blockCount && start < count; block++, start += blockChips) {
      correlatorKernel.convolveOnto(
        addressOf(chips.re, start),
        addressOf(chips.im, start),
        addressOf(taps.re, block * tapCount),
        addressOf(taps.im, block * tapCount),
        addressOf(this.activeDelays),
        this.activeCount,
        gain,
        addressOf(base.re, start),
        addressOf(base.im, start),
        addressOf(out.re, start),
        addressOf(out.im, start),
        block === blockCount - 1 ? count - start : Math.min(blockChips, count - start),
      );
    }
  }
}
