import { powerFromDb } from "../common/units.js";
import type { Arena, Iq } from "../dsp/arena.js";
import { countBitErrors } from "../dsp/bits.js";
import { ChipFading } from "../dsp/chip-fading.js";
import type { Multipath } from "../dsp/multipath.js";
import { GaussianNoise } from "../dsp/noise.js";
import { deriveSeed, Random } from "../dsp/random.js";
import type { ChipDetector, ChipFormat, ChipModulator } from "./chips.js";
import type { IdealLink } from "./scheme.js";

const SINUSOIDS = 64;
const ECHO_BLOCK_CHIPS = 160;
const LONGEST_FLAT_BLOCK_CHIPS = 256;
/** A gain that is held for this many Doppler cycles is wrong by less than −50 dB. */
const MOST_CYCLES_A_BLOCK = 0.002;

/** How often the detector is told the channel. One path needs no equaliser, so its blocks can be short. */
function blockChipsFor(multipath: Multipath, chipRateHz: number): number {
  if (multipath.paths.length > 1) return ECHO_BLOCK_CHIPS;
  let chips = LONGEST_FLAT_BLOCK_CHIPS;
  while (chips > 2 && (chips * multipath.dopplerHz) / chipRateHz > MOST_CYCLES_A_BLOCK) chips /= 2;
  return chips;
}

export interface ChipLinkParts {
  readonly format: ChipFormat;
  readonly multipath: Multipath;
  /** Eb, on the scale of the chips. */
  readonly bitEnergy: number;
  readonly modulator: ChipModulator;
  readonly detector: ChipDetector;
}

/** One frame of all slots a trial. The detector is told N0 and the channel. */
export class ChipIdealLink implements IdealLink {
  readonly iterations: number;
  readonly bitErrors: Int32Array;
  private readonly modulator: ChipModulator;
  private readonly detector: ChipDetector;
  private readonly fading: ChipFading;
  private readonly noise: GaussianNoise;
  private readonly data = new Random(0);
  private readonly received: Iq;
  private readonly bitEnergy: number;

  constructor(arena: Arena, { format, multipath, bitEnergy, modulator, detector }: ChipLinkParts) {
    const { chipCount, chipRateHz } = format;
    const blockChips = blockChipsFor(multipath, chipRateHz);
    this.modulator = modulator;
    this.detector = detector;
    this.bitEnergy = bitEnergy;
    this.iterations = detector.maxIterations;
    this.bitErrors = new Int32Array(this.iterations * modulator.bits.length);
    this.fading = new ChipFading(arena, {
      multipath,
      chipRateHz,
      chipCount,
      blockChips,
      sinusoids: SINUSOIDS,
    });
    this.received = arena.iq(this.fading.known.receivedCount);
    this.noise = new GaussianNoise(arena, 0);
  }

  runTrial(seed: number, ebn0Db: number): void {
    const { modulator, detector, fading, noise, received } = this;
    const sent = modulator.bits;
    this.data.reseed(deriveSeed(seed, "bits"));
    for (const bits of sent) this.data.bits(bits);
    modulator.modulate();

    fading.pass(deriveSeed(seed, "channel"), modulator.chips, received);
    fading.known.noisePower = this.bitEnergy / powerFromDb(ebn0Db);
    noise.reseed(deriveSeed(seed, "noise"));
    noise.addTo(received, 0, received.re.length, fading.known.noisePower);

    detector.begin();
    for (let iteration = 0; iteration < this.iterations; iteration++) {
      detector.iterate(received, fading.known);
      for (let slot = 0; slot < sent.length; slot++)
        this.bitErrors[iteration * sent.length + slot] = countBitErrors(sent[slot], detector.bits[slot]);
    }
  }
}
