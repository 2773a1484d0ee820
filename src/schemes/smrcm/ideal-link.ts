import { dopplerHz } from "../../common/units.js";
import type { Arena } from "../../dsp/arena.js";
import type { Multipath } from "../../dsp/multipath.js";
import { ChipIdealLink } from "../chip-link.js";
import type { IdealOptions } from "../scheme.js";
import { Detector } from "./detector.js";
import { slotsOf } from "./layers.js";
import { Modulator } from "./modulator.js";
import { formatOf, type SmrcmParameters } from "./parameters.js";

/** The one path that the scheme's own keys describe. */
function multipathOf({ channel, speedKmh, carrierHz }: SmrcmParameters): Multipath {
  const fades = channel === "rayleigh";
  return {
    paths: [{ delaySeconds: 0, power: 1, steadyShare: fades ? 0 : 1, phaseRad: 0 }],
    dopplerHz: fades ? dopplerHz(speedKmh, carrierHz) : 0,
  };
}

/** The detector is told nothing of the amplifier. Eb is that of a user's two layers; the pilot does not count. */
export class SmrcmIdealLink extends ChipIdealLink {
  constructor(arena: Arena, parameters: SmrcmParameters, options: IdealOptions) {
    const format = formatOf(parameters);
    const slots = slotsOf(parameters);
    super(arena, {
      format,
      multipath: options.multipath ?? multipathOf(parameters),
      bitEnergy: (2 * format.chipCount) / (slots[0].infoBits + slots[1].infoBits),
      modulator: new Modulator(arena, parameters),
      detector: options.chipDetector ?? new Detector(arena, parameters),
    });
  }
}
