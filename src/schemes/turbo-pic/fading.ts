// The gains h of the ideal level. All users and antennas fade independently.
import { InputError } from "../../common/errors.js";
import type { Arena, Iq } from "../../dsp/arena.js";
import { CHIP_MARGIN } from "../../dsp/chip-channel.js";
import { ChipFading } from "../../dsp/chip-fading.js";
import type { Multipath } from "../../dsp/multipath.js";
import { GaussianNoise } from "../../dsp/noise.js";
import { deriveSeed, Random } from "../../dsp/random.js";
import { clearIq } from "../../dsp/vector.js";
import { formatOf, type PicParameters } from "./parameters.js";

export interface Fading {
  /** The gains hold for this many coded bits. */
  readonly segmentBits: number;
  /** Writes one frame's gains, laid out as the detector's. */
  draw(seed: number, gains: Iq): void;
}

/** Paths that arrive within this of each other act as one. */
const FLAT_SPREAD_CHIPS = 0.25;
const MOST_CYCLES_A_SEGMENT = 0.01;
const SINUSOIDS = 16;

/** The channel that the `fading` key describes. */
export function keyedFading(arena: Arena, parameters: PicParameters): Fading {
  const source = new GaussianNoise(arena, 0);
  return {
    segmentBits: parameters.fading === "fast" ? 1 : formatOf(parameters).codedBits,
    draw(seed: number, gains: Iq): void {
      clearIq(gains);
      source.reseed(seed);
      if (parameters.fading === "awgn") gains.re.fill(1);
      else source.addTo(gains, 0, gains.re.length, 1);
    },
  };
}

function flattened({ paths, dopplerHz }: Multipath, chipRateHz: number): Multipath {
  const delays = paths.map(({ delaySeconds }) => delaySeconds * chipRateHz);
  const spreadChips = Math.max(...delays) - Math.min(...delays);
  if (spreadChips > FLAT_SPREAD_CHIPS)
    throw new InputError(
      `turbo-pic needs a flat channel, but these ${paths.length} paths span ${spreadChips.toPrecision(3)} chips and at most ${FLAT_SPREAD_CHIPS} will do; choose a channel with one path, or a lower chipRate`,
    );
  return { paths: paths.map((path) => ({ ...path, delaySeconds: 0 })), dopplerHz };
}

/** A flat channel with the Jakes spectrum. Each terminal's oscillator adds a phase, the same on all antennas. */
export function movingFading(arena: Arena, parameters: PicParameters, multipath: Multipath): Fading {
  const { users, antennas, spreading, codedBits, chipRateHz } = formatOf(parameters);
  const bitRateHz = chipRateHz / spreading;
  const steadyBits = Math.floor((MOST_CYCLES_A_SEGMENT * bitRateHz) / Math.abs(multipath.dopplerHz));
  const segmentBits = Math.max(1, Math.min(steadyBits, codedBits));
  const segments = Math.ceil(codedBits / segmentBits);
  // A route's gains are what it makes of the terminal's bare carrier, sampled once a segment.
  const route = new ChipFading(arena, {
    multipath: flattened(multipath, chipRateHz),
    chipRateHz: bitRateHz / segmentBits,
    chipCount: segments,
    blockChips: 2,
    sinusoids: SINUSOIDS,
  });
  const carrier = arena.iq(segments, CHIP_MARGIN);
  const faded = arena.iq(route.known.receivedCount);
  const random = new Random(0);
  return {
    segmentBits,
    draw(seed: number, gains: Iq): void {
      random.reseed(seed);
      for (let index = 0; index < users * antennas; index++) {
        if (index % antennas === 0) {
          const phaseRad = 2 * Math.PI * random.uniform();
          carrier.re.fill(Math.cos(phaseRad));
          carrier.im.fill(Math.sin(phaseRad));
        }
        route.pass(deriveSeed(seed, index), carrier, faded);
        for (let segment = 0; segment < segments; segment++) {
          gains.re[segment * users * antennas + index] = faded.re[segment];
          gains.im[segment * users * antennas + index] = faded.im[segment];
        }
      }
    },
  };
}
