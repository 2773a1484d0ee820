import { dopplerHz, powerFromDb } from "../../common/units.js";
import type { Arena, Iq } from "../../dsp/arena.js";
import { countBitErrors } from "../../dsp/bits.js";
import { ChipFading } from "../../dsp/chip-fading.js";
import type { Multipath } from "../../dsp/multipath.js";
import { GaussianNoise } from "../../dsp/noise.js";
import { deriveSeed, Random } from "../../dsp/random.js";
import type { IdealLink, IdealOptions } from "../scheme.js";
import { Detector } from "./detector.js";
import { slotsOf } from "./layers.js";
import { Modulator } from "./modulator.js";
import { formatOf, type SmrcmParameters } from "./parameters.js";

const SINUSOIDS = 64;
const ECHO_BLOCK_CHIPS = 160;
const LONGEST_FLAT_BLOCK_CHIPS = 256;
/** A gain that is held for this many Doppler cycles is wrong by less than −50 dB. */
const MOST_CYCLES_A_BLOCK = 0.002;

/** The one path that the scheme's own keys describe. */
function multipathOf({ channel, speedKmh, carrierHz }: SmrcmParameters): Multipath {
  const fades = channel === "rayleigh";
  return {
    paths: [{ delaySeconds: 0, power: 1, steadyShare: fades ? 0 : 1, phaseRad: 0 }],
    dopplerHz: fades ? dopplerHz(speedKmh, carrierHz) : 0,
  };
}

/** How often the detector is told the channel. One path needs no equaliser, so its blocks can be short. */
function blockChipsFor(multipath: Multipath, chipRateHz: number): number {
  if (multipath.paths.length > 1) return ECHO_BLOCK_CHIPS;
  let chips = LONGEST_FLAT_BLOCK_CHIPS;
  while (chips > 2 && (chips * multipath.dopplerHz) / chipRateHz > MOST_CYCLES_A_BLOCK) chips /= 2;
  return chips;
}

/** One frame of all layers a trial. The detector is told N0 and the channel, and nothing of the amplifier. */
export class SmrcmIdealLink implements IdealLink {
  readonly iterations: number;
  readonly bitErrors: Int32Array;
  private readonly modulator: Modulator;
  private readonly detector: Detector;
  private readonly fading: ChipFading;
  private readonly noise: GaussianNoise;
  private readonly data = new Random(0);
  private readonly received: Iq;
  /** The energy of a user's two layers for each of their information bits; the pilot does not count. */
  private readonly bitEnergy: number;

  constructor(arena: Arena, parameters: SmrcmParameters, options: IdealOptions) {
    const { chipCount, chipRateHz } = formatOf(parameters);
    const multipath = options.multipath ?? multipathOf(parameters);
    const blockChips = blockChipsFor(multipath, chipRateHz);
    const slots = slotsOf(parameters);
    this.iterations = parameters.iterations;
    this.bitErrors = new Int32Array(this.iterations * slots.length);
    this.bitEnergy = (2 * chipCount) / (slots[0].infoBits + slots[1].infoBits);
    this.fading = new ChipFading(arena, {
      multipath,
      chipRateHz,
      chipCount,
      blockChips,
      sinusoids: SINUSOIDS,
    });
    this.received = arena.iq(this.fading.known.receivedCount);
    this.noise = new GaussianNoise(arena, 0);
    this.modulator = new Modulator(arena, parameters);
    this.detector = new Detector(arena, parameters);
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
