import type { Arena, Iq } from "../../dsp/arena.js";
import { CHIP_MARGIN, ChipChannel } from "../../dsp/chip-channel.js";
import { correlate } from "../../dsp/correlator.js";
import { SegmentedCorrelator } from "../../dsp/segmented-correlator.js";
import { clearIq, energyOf } from "../../dsp/vector.js";
import { TAIL_TAPS } from "./path-locator.js";

/** A tap is kept when its power is this many times its noise, and marks a path at the second ratio. */
const KEEP_RATIO = 4;
const PATH_RATIO = 12;
/** Paths weaker than this share of the strongest are not worth their taps. */
const WEAKEST_PATH = 3e-4;
/** Taps around the paths that were found, for weaker ones and for those that rise later in the frame. */
const TAPS_BEFORE = 6;
const TAPS_AFTER = 9;

/**
 * A constant impulse response, over the whole delay span, from the known chips that open a frame.
 * The first round correlates; the second correlates what the first left unexplained, which removes
 * the sequence's own sidelobes and so shows the weak paths.
 */
export class TrainingEstimator {
  /** One block. */
  readonly channel: ChipChannel;
  /** The taps from `firstDelay` to before `endDelay` hold every path. */
  firstDelay = 0;
  endDelay = 0;
  /** What the first round left unexplained, for each sample. */
  noisePower = 0;
  private readonly residual: Iq;
  private readonly correlator: SegmentedCorrelator;

  constructor(arena: Arena, maxChips: number, tapCount: number) {
    this.channel = new ChipChannel(arena, { chipCount: maxChips, blockChips: maxChips, tapCount });
    this.residual = arena.iq(this.channel.receivedCount, CHIP_MARGIN);
    this.correlator = new SegmentedCorrelator(arena, maxChips, tapCount);
  }

  /** `known` has `count` known chips and then zeros. */
  estimate(received: Iq, known: Iq, count: number, mainDelay: number): void {
    const { channel, correlator, residual } = this;
    const update = correlator.output;
    const { taps, tapCount } = channel;
    const knownEnergy = energyOf(known, 0, count);
    const usable = count + TAIL_TAPS / 2; // later samples hold chips that are not known
    clearIq(taps);
    correlator.setReference(known, count, 1 / knownEnergy);
    let tapNoise = 0;
    for (let round = 0; round < 2; round++) {
      if (round > 0) channel.convolveOnto(known, -1, received, residual, usable);
      const unexplained = round > 0 ? residual : received;
      correlator.correlate(unexplained, usable);
      this.noisePower = energyOf(unexplained, 0, usable) / usable;
      tapNoise = this.noisePower / knownEnergy;
      channel.activeCount = 0;
      for (let delay = 0; delay < tapCount; delay++) {
        const re = taps.re[delay] + update.re[delay];
        const im = taps.im[delay] + update.im[delay];
        const isKept = delay === mainDelay || re * re + im * im > KEEP_RATIO * tapNoise;
        taps.re[delay] = isKept ? re : 0;
        taps.im[delay] = isKept ? im : 0;
        if (isKept) channel.activeDelays[channel.activeCount++] = delay;
      }
    }
    this.findSpan(mainDelay, tapNoise);
  }

  /** Combines all paths for `count` chips from chip `start`: out[n] = Σ_l conj(h[l])·r[start + n + l]. */
  rake(received: Iq, start: number, out: Iq, count: number): void {
    const { channel, firstDelay, endDelay } = this;
    correlate(
      received,
      start + firstDelay,
      channel.taps,
      firstDelay,
      endDelay - firstDelay,
      1,
      out,
      0,
      count,
    );
  }

  private findSpan(mainDelay: number, tapNoise: number): void {
    const { channel } = this;
    const { taps, tapCount } = channel;
    const mainPower = taps.re[mainDelay] ** 2 + taps.im[mainDelay] ** 2;
    const pathPower = Math.max(PATH_RATIO * tapNoise, WEAKEST_PATH * mainPower);
    let first = mainDelay;
    let last = mainDelay;
    for (let delay = 0; delay < tapCount; delay++) {
      if (taps.re[delay] ** 2 + taps.im[delay] ** 2 <= pathPower) continue;
      first = Math.min(first, delay);
      last = Math.max(last, delay);
    }
    this.firstDelay = Math.max(0, first - TAPS_BEFORE);
    this.endDelay = Math.min(tapCount, last + 1 + TAPS_AFTER);
    clearIq(taps, 0, this.firstDelay);
    clearIq(taps, this.endDelay);
    channel.mainDelay = mainDelay;
  }
}
