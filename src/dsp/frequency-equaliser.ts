import { equaliserKernel } from "../../kernels/built/equaliser.js";
import { vectorKernel } from "../../kernels/built/vector.js";
import { nextPowerOfTwo } from "../common/units.js";
import { type Arena, addressOf, type Iq } from "./arena.js";
import { CHIP_MARGIN, type ChipChannel, type ChipChannelShape } from "./chip-channel.js";
import { ChipEqualiser } from "./chip-equaliser.js";
import { Fft } from "./fft.js";
import { clearIq, copyIq, multiplyIq } from "./vector.js";

/** The least room between an active tap and the window's end, for the tails of the channel's inverse. */
const TAIL_CHIPS = 32;
/** With more active taps than this, two FFTs a block cancel faster than a direct convolution. */
const MOST_DIRECT_TAPS = 40;

/**
 * The chip equaliser by overlap-save. With E the spectrum of a window of the residual around block b
 * and H that of its taps: D = v·|H|² + N0, output = IFFT(E·conj(H)/D), μ_b = mean(|H|²/D).
 */
export class FrequencyEqualiser extends ChipEqualiser {
  /** The window: 256 for blocks of 160 chips and 11 taps, 512 for blocks of 256 and up to 192 taps. */
  readonly size: number;
  /** The part of the window that comes before the block. */
  private readonly guardChips: number;
  private readonly fft: Fft;
  private readonly placedTaps: Iq;
  private readonly window: Iq;
  /** Each block's H, with the tap at the window's centre moved to delay 0. */
  private readonly responses: readonly Iq[];

  constructor(arena: Arena, shape: ChipChannelShape) {
    const size = nextPowerOfTwo(shape.blockChips + shape.tapCount + 2 * TAIL_CHIPS);
    super(arena, shape, size);
    this.size = size;
    this.guardChips = (size - shape.blockChips) >> 1;
    this.fft = new Fft(arena, size);
    this.placedTaps = arena.iq(size);
    this.window = arena.iq(size);
    this.responses = Array.from(this.gains, () => arena.iq(size));
  }

  protected filter(
    received: Iq,
    channel: ChipChannel,
    softChips: Iq,
    softVariance: number,
    noisePower: number,
  ): void {
    const { fft, window, size, guardChips, residual } = this;
    const { blockChips, blockCount, chipCount } = channel;
    const centre = this.centreDelay(channel);
    this.transformTaps(channel, centre);
    if (channel.activeCount > MOST_DIRECT_TAPS && size + channel.tapCount <= CHIP_MARGIN)
      this.cancelBySpectra(received, channel, softChips, centre);
    else channel.convolveOnto(softChips, -1, received, residual);

    const re = addressOf(window.re);
    const im = addressOf(window.im);
    for (let block = 0, start = 0; block < blockCount; block++, start += blockChips) {
      const response = this.responses[block];
      fft.forward(residual, start + centre - guardChips, window, 0);
      this.gains[block] = equaliserKernel.weigh(
        re,
        im,
        addressOf(response.re),
        addressOf(response.im),
        softVariance,
        noisePower,
        size,
      );
      fft.inverse(window, 0, window, 0);
      copyIq(window, guardChips, this.output, start, Math.min(blockChips, chipCount - start));
    }
  }

  /** The main delay, or the nearest to it that leaves every active tap well inside the window. */
  private centreDelay({ activeDelays, activeCount, mainDelay }: ChipChannel): number {
    const reach = this.guardChips - TAIL_CHIPS;
    const first = activeDelays[0];
    const last = activeDelays[activeCount - 1];
    return Math.min(Math.max(mainDelay, last - reach, first), first + reach, last);
  }

  private transformTaps({ taps, tapCount, activeDelays, activeCount }: ChipChannel, centre: number): void {
    const { placedTaps, responses, size } = this;
    const delays = addressOf(activeDelays);
    const re = addressOf(placedTaps.re);
    const im = addressOf(placedTaps.im);
    clearIq(placedTaps);
    for (let block = 0; block < responses.length; block++) {
      equaliserKernel.placeTaps(addressOf(taps.re, block * tapCount), delays, activeCount, centre, size, re);
      equaliserKernel.placeTaps(addressOf(taps.im, block * tapCount), delays, activeCount, centre, size, im);
      this.fft.forward(placedTaps, 0, responses[block], 0);
    }
  }

  /** The same residual as `ChipChannel.convolveOnto` gives. */
  private cancelBySpectra(received: Iq, channel: ChipChannel, softChips: Iq, centre: number): void {
    const { fft, window, size, guardChips, residual, responses } = this;
    const { blockChips, receivedCount } = channel;
    const re = addressOf(window.re, guardChips);
    const im = addressOf(window.im, guardChips);
    for (let block = 0, start = 0; start < receivedCount; block++, start += blockChips) {
      fft.forward(softChips, start - centre - guardChips, window, 0);
      multiplyIq(window, responses[Math.min(block, responses.length - 1)], window, size);
      fft.inverse(window, 0, window, 0);
      const count = Math.min(blockChips, receivedCount - start);
      const gain = -1 / size;
      vectorKernel.combine(
        addressOf(received.re, start),
        1,
        re,
        gain,
        0,
        addressOf(residual.re, start),
        count,
      );
      vectorKernel.combine(
        addressOf(received.im, start),
        1,
        im,
        gain,
        0,
        addressOf(residual.im, start),
        count,
      );
    }
  }
}
