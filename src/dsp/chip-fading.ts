import { glidingFilterKernel } from "../../kernels/built/gliding-filter.js";
import { InputError } from "../common/errors.js";
import { type Arena, addressOf, type Iq } from "./arena.js";
import { CHIP_MARGIN, ChipChannel } from "./chip-channel.js";
import type { Multipath, PropagationPath } from "./multipath.js";
import { raisedCosine } from "./pulses.js";
import { Random } from "./random.js";

export interface ChipFadingOptions {
  readonly multipath: Multipath;
  readonly chipRateHz: number;
  readonly chipCount: number;
  /** The receiver is told the taps at the centre of each block of this many chips; even. */
  readonly blockChips: number;
  /** The fewest sinusoids that make up a path's fading. */
  readonly sinusoids: number;
}

/** What one path adds to one tap. */
interface Share {
  readonly path: number;
  readonly delayChips: number;
  readonly weight: number;
}

const ROLL_OFF = 0.22;
const PULSE_REACH_CHIPS = 12;
/** A pulse is cut where it falls below this, relative to the strongest path. */
const NEGLIGIBLE_POWER = 1e-6;
/** The most Doppler cycles between two evaluations of the taps, where the block length allows. */
const MOST_CYCLES_A_STEP = 0.01;
const MOST_SINUSOIDS = 256;

/** Each path's raised-cosine pulse, sampled once a chip with the strongest path at delay 0. */
function sharesOf(paths: readonly PropagationPath[], chipRateHz: number): Share[] {
  const strongest = paths.reduce((best, path) => (path.power > best.power ? path : best));
  return paths.flatMap(({ delaySeconds, power }, path) => {
    const centre = (delaySeconds - strongest.delaySeconds) * chipRateHz;
    return Array.from(
      { length: 2 * PULSE_REACH_CHIPS + 1 },
      (_, i) => Math.round(centre) + i - PULSE_REACH_CHIPS,
    )
      .map((delayChips) => ({ path, delayChips, weight: raisedCosine(ROLL_OFF, delayChips - centre) }))
      .filter(({ weight }) => power * weight ** 2 >= NEGLIGIBLE_POWER * strongest.power);
  });
}

/**
 * A multipath channel at one sample a chip, drawn anew for each frame: r[n] = Σ_l h_l[n]·d[n − l].
 * A path's fading part is Σ_m g_m·exp(j·2π·fd·t·cos(π·(m + ½)/M)) with independent Gaussian g_m,
 * which has the Jakes spectrum. The taps are evaluated at least twice a block and move linearly between.
 */
export class ChipFading {
  /** The taps of the last frame, as a receiver is told them. Its `noisePower` is the caller's to set. */
  readonly known: ChipChannel;
  private readonly paths: readonly PropagationPath[];
  private readonly shares: readonly Share[];
  /** For each share, its place among the active taps. */
  private readonly shareTaps: Int32Array;
  private readonly stepChips: number;
  private readonly sinusoids: number;
  private readonly random = new Random(0);
  // These hold real and imaginary parts in turn.
  /** Each sinusoid's rotation over one step. */
  private readonly turns: Float64Array;
  /** Each sinusoid of each path, at the present step. */
  private readonly phasors: Float64Array;
  private readonly steadyGains: Float64Array;
  private readonly pathGains: Float64Array;
  /** The active taps at the even and at the odd steps. */
  private readonly stepTaps: readonly Float32Array[];

  constructor(arena: Arena, { multipath, chipRateHz, chipCount, blockChips, sinusoids }: ChipFadingOptions) {
    this.paths = multipath.paths;
    this.shares = sharesOf(this.paths, chipRateHz);
    const delays = [...new Set(this.shares.map(({ delayChips }) => delayChips))].sort((a, b) => a - b);
    const tapCount = delays[delays.length - 1] - delays[0] + 1;
    if (tapCount > CHIP_MARGIN / 2)
      throw new InputError(`the channel's paths span ${tapCount} chips; at most ${CHIP_MARGIN / 2} will do`);
    this.known = new ChipChannel(arena, { chipCount, blockChips, tapCount });
    this.known.activeDelays.set(delays.map((delay) => delay - delays[0]));
    this.known.activeCount = delays.length;
    this.known.mainDelay = Math.abs(delays[0]);
    this.shareTaps = Int32Array.from(this.shares, ({ delayChips }) => delays.indexOf(delayChips));

    const cyclesAChip = multipath.dopplerHz / chipRateHz;
    this.stepChips = blockChips / 2;
    while (this.stepChips % 2 === 0 && this.stepChips * cyclesAChip > MOST_CYCLES_A_STEP) this.stepChips /= 2;
    // M sinusoids follow the Bessel autocorrelation for about M/π Doppler cycles.
    this.sinusoids = Math.max(
      sinusoids,
      Math.min(Math.ceil(4 * cyclesAChip * chipCount) + 4, MOST_SINUSOIDS),
    );
    this.turns = Float64Array.from({ length: 2 * this.sinusoids }, (_, i) => {
      const cycles = cyclesAChip * this.stepChips * Math.cos((Math.PI * ((i >> 1) + 0.5)) / this.sinusoids);
      return (i % 2 === 0 ? Math.cos : Math.sin)(2 * Math.PI * cycles);
    });
    this.phasors = new Float64Array(2 * this.sinusoids * this.paths.length);
    this.steadyGains = Float64Array.from(
      this.paths.flatMap(({ power, steadyShare, phaseRad }) =>
        [Math.cos(phaseRad), Math.sin(phaseRad)].map((part) => part * Math.sqrt(power * steadyShare)),
      ),
    );
    this.pathGains = new Float64Array(2 * this.paths.length);
    this.stepTaps = [arena.f32(2 * delays.length), arena.f32(2 * delays.length)];
  }

  /**
   * Draws the channel of `seed`, fills `known`, and writes `known.receivedCount` samples without noise.
   * `chips` has CHIP_MARGIN zeros on either side.
   */
  pass(seed: number, chips: Iq, received: Iq): void {
    const { known, stepChips, stepTaps } = this;
    this.draw(seed);
    this.advance(stepTaps[0]);
    let block = 0;
    for (let step = 0, start = 0; start < known.receivedCount; step++, start += stepChips) {
      const from = stepTaps[step % 2];
      const to = stepTaps[(step + 1) % 2];
      this.advance(to);
      if (block < known.blockCount && step === this.centreStep(block)) this.tell(block++, from);
      glidingFilterKernel.convolve(
        addressOf(chips.re, start),
        addressOf(chips.im, start),
        addressOf(from),
        addressOf(to),
        stepChips,
        addressOf(known.activeDelays),
        known.activeCount,
        addressOf(received.re, start),
        addressOf(received.im, start),
        Math.min(stepChips, known.receivedCount - start),
      );
    }
  }

  private draw(seed: number): void {
    const { random, paths, phasors, sinusoids } = this;
    random.reseed(seed);
    for (let path = 0, i = 0; path < paths.length; path++) {
      const rms = Math.sqrt((paths[path].power * (1 - paths[path].steadyShare)) / (2 * sinusoids));
      for (const end = i + 2 * sinusoids; i < end; i++) phasors[i] = rms * random.gaussian();
    }
  }

  /** Writes the present step's taps and moves on to the next. */
  private advance(taps: Float32Array): void {
    const { phasors, turns, pathGains, steadyGains, shares, shareTaps } = this;
    for (let at = 0, i = 0; at < pathGains.length; at += 2) {
      let sumRe = steadyGains[at];
      let sumIm = steadyGains[at + 1];
      for (let m = 0; m < turns.length; m += 2, i += 2) {
        const re = phasors[i];
        const im = phasors[i + 1];
        sumRe += re;
        sumIm += im;
        phasors[i] = re * turns[m] - im * turns[m + 1];
        phasors[i + 1] = re * turns[m + 1] + im * turns[m];
      }
      pathGains[at] = sumRe;
      pathGains[at + 1] = sumIm;
    }
    taps.fill(0);
    for (let i = 0; i < shares.length; i++) {
      const { path, weight } = shares[i];
      taps[2 * shareTaps[i]] += weight * pathGains[2 * path];
      taps[2 * shareTaps[i] + 1] += weight * pathGains[2 * path + 1];
    }
  }

  private centreStep(block: number): number {
    const { blockChips, chipCount } = this.known;
    const start = block * blockChips;
    return Math.floor((start + Math.min(start + blockChips, chipCount)) / (2 * this.stepChips));
  }

  private tell(block: number, activeTaps: Float32Array): void {
    const { taps, tapCount, activeDelays, activeCount } = this.known;
    for (let i = 0; i < activeCount; i++) {
      taps.re[block * tapCount + activeDelays[i]] = activeTaps[2 * i];
      taps.im[block * tapCount + activeDelays[i]] = activeTaps[2 * i + 1];
    }
  }
}
