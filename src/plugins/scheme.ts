// A plug-in's own scheme, on the single-carrier waveform.
import { InputError } from "../common/errors.js";
import type { Arena, Iq } from "../dsp/arena.js";
import { CHIP_MARGIN } from "../dsp/chip-channel.js";
import type { Multipath } from "../dsp/multipath.js";
import { Random } from "../dsp/random.js";
import { addIq, energyOf } from "../dsp/vector.js";
import { checkIq, checkOptions, checkReal, checkWhole } from "../plain/checks.js";
import { ChipIdealLink } from "../schemes/chip-link.js";
import type { ChipDetector, ChipFormat, ChipModulator } from "../schemes/chips.js";
import type { Parameters, Scheme, Slot } from "../schemes/scheme.js";
import { AdaptedDetector, blaming, copyBits, copyChips } from "./adapters.js";
import type { PluginModulator, SchemeDefinition } from "./types.js";

const MAX_CHIPS = 2 ** 20;
const MAX_INFO_BITS = 2 ** 20;
const MAX_STREAMS = 32;
const ONE_STEADY_PATH: Multipath = {
  paths: [{ delaySeconds: 0, power: 1, steadyShare: 1, phaseRad: 0 }],
  dopplerHz: 0,
};
/** The power of this many random bits' chips is known to a few percent. */
const MEASURED_BITS = 8192;
const POWER_TOLERANCE = 0.1;

interface Shape {
  readonly format: ChipFormat;
  readonly slots: readonly Slot[];
  readonly pilot?: Iq;
}

function shapeOf(definition: SchemeDefinition, parameters: Parameters): Shape {
  return blaming(definition.name, () => {
    const own = checkOptions(definition.format({ ...parameters }), [
      "chipRateHz",
      "chipCount",
      "streams",
      "dataPower",
      "pilot",
    ]);
    const { streams, pilot } = own;
    const chipRateHz = checkReal("chipRateHz", own.chipRateHz, 1e3, 1e8);
    const chipCount = checkWhole("chipCount", own.chipCount, 1, MAX_CHIPS);
    const dataPower = checkReal("dataPower", own.dataPower ?? 1, 1e-6, 1e6);
    checkWhole("the number of streams", streams?.length, 1, MAX_STREAMS);
    const slots = streams.map(({ infoBits, user, layer }, stream) => ({
      infoBits: checkWhole("infoBits", infoBits, 1, MAX_INFO_BITS),
      user: checkWhole("user", user ?? stream, 0, MAX_STREAMS - 1),
      layer,
    }));
    if (pilot) checkIq("pilot", pilot, chipCount);
    const pilotEnergy = pilot?.re.reduce((sum, re, n) => sum + re ** 2 + pilot.im[n] ** 2, 0) ?? 0;
    const pilotPower = checkReal("the pilot's power", pilotEnergy / chipCount, 0, 1e6);
    return {
      format: { chipRateHz, chipCount, dataPower, pilotPower, meanPower: dataPower + pilotPower },
      slots,
      pilot,
    };
  });
}

class AdaptedModulator implements ChipModulator {
  readonly bits: readonly Uint8Array[];
  readonly chips: Iq;
  readonly pilot: Iq;
  private readonly own: PluginModulator;

  constructor(
    arena: Arena,
    private readonly definition: SchemeDefinition,
    parameters: Parameters,
  ) {
    const { format, slots, pilot } = shapeOf(definition, parameters);
    this.bits = slots.map(({ infoBits }) => arena.u8(infoBits));
    this.chips = arena.iq(format.chipCount, CHIP_MARGIN);
    this.pilot = arena.iq(format.chipCount);
    if (pilot) copyChips("pilot", pilot, this.pilot);
    this.own = blaming(definition.name, () => definition.createModulator({ ...parameters }));
    this.checkPower(format);
  }

  modulate(): void {
    this.modulateData();
    addIq(this.pilot, 0, 1, this.chips, 0, this.chips.re.length);
  }

  private modulateData(): void {
    const bits = this.bits.map((each) => each.slice());
    blaming(this.definition.name, () =>
      copyChips("the modulator's chips", this.own.modulate(bits), this.chips),
    );
  }

  /** Chips of another power than the declared one would shift every curve along Eb/N0. */
  private checkPower({ chipCount, dataPower }: ChipFormat): void {
    const random = new Random(0);
    const frames = Math.ceil(MEASURED_BITS / this.bits.reduce((sum, { length }) => sum + length, 0));
    let power = 0;
    for (let frame = 0; frame < frames; frame++) {
      for (const bits of this.bits) random.bits(bits);
      this.modulateData();
      power += energyOf(this.chips, 0, chipCount) / (frames * chipCount);
    }
    if (Math.abs(power / dataPower - 1) > POWER_TOLERANCE)
      throw new InputError(
        `plug-in ${this.definition.name}: its chips have a mean power of ${power.toPrecision(3)}, but its format's dataPower is ${dataPower}`,
      );
  }
}

export function ownScheme(definition: SchemeDefinition): Omit<Scheme, "name" | "title" | "parameters"> {
  const createModulator = (arena: Arena, parameters: Parameters): AdaptedModulator =>
    new AdaptedModulator(arena, definition, parameters);
  const createDetector = (arena: Arena, parameters: Parameters): ChipDetector => {
    const modulator = createModulator(arena, parameters);
    const exact = (bits: readonly Uint8Array[]): Iq => {
      copyBits(bits, modulator.bits);
      modulator.modulate();
      return modulator.chips;
    };
    return new AdaptedDetector(arena, {
      ...shapeOf(definition, parameters),
      name: definition.name,
      known: { pilot: modulator.pilot, exact },
      create: () => definition.createDetector({ ...parameters }),
    });
  };
  return {
    check: (parameters) => void shapeOf(definition, parameters),
    slots: (parameters) => shapeOf(definition, parameters).slots,
    createIdealLink(arena, parameters, { multipath = ONE_STEADY_PATH, chipDetector }) {
      const { format, slots } = shapeOf(definition, parameters);
      const frameBits = slots.reduce((sum, { infoBits }) => sum + infoBits, 0);
      return new ChipIdealLink(arena, {
        format,
        multipath,
        bitEnergy: (format.dataPower * format.chipCount) / frameBits,
        modulator: createModulator(arena, parameters),
        detector: chipDetector ?? createDetector(arena, parameters),
      });
    },
    chips: {
      format: (parameters) => shapeOf(definition, parameters).format,
      createModulator,
      createDetector,
    },
  };
}
