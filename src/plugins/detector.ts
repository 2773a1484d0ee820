// A built-in scheme with a plug-in's detector in the place of its own.
import { InputError } from "../common/errors.js";
import type { Arena, Iq } from "../dsp/arena.js";
import { CHIP_MARGIN, ChipChannel } from "../dsp/chip-channel.js";
import { BLOCK_CHIPS } from "../frame/single-carrier.js";
import { checkReal } from "../plain/checks.js";
import { cloneIq } from "../plain/iq.js";
import type { ChipDetector } from "../schemes/chips.js";
import type { ChipMapping, Parameters, Scheme } from "../schemes/scheme.js";
import { AdaptedDetector, copyBits, copyChips, type KnownChips } from "./adapters.js";
import type { BuiltInScheme, Decision, DetectorDefinition } from "./types.js";

const SHOWN_SYMBOLS = 1024;

function knownChipsOf(detector: ChipDetector): KnownChips {
  detector.begin();
  return {
    pilot: cloneIq(detector.softChips),
    exact(bits: readonly Uint8Array[]): Iq {
      detector.begin();
      copyBits(bits, detector.bits);
      for (const slot of bits.keys()) detector.confirm(slot);
      return detector.softChips;
    },
  };
}

function builtInOf(
  arena: Arena,
  mapping: ChipMapping<Parameters>,
  parameters: Parameters,
  detector: ChipDetector,
): BuiltInScheme {
  const { chipCount, meanPower } = mapping.format(parameters);
  const modulator = mapping.createModulator(arena, parameters);
  const received = arena.iq(chipCount, CHIP_MARGIN);
  const points = arena.iq(SHOWN_SYMBOLS);
  const flat = new ChipChannel(arena, { chipCount, blockChips: BLOCK_CHIPS, tapCount: 1 });
  flat.taps.re.fill(1);
  flat.activeCount = 1;
  return {
    chipCount,
    chipPower: meanPower,
    infoBits: detector.bits.map(({ length }) => length),
    modulate(bits: readonly Uint8Array[]): Iq {
      copyBits(bits, modulator.bits);
      modulator.modulate();
      return cloneIq(modulator.chips);
    },
    decode(chips: Iq, noisePower: number): Required<Decision> {
      copyChips("chips", chips, received);
      flat.noisePower = checkReal("noisePower", noisePower, 0, Number.MAX_VALUE);
      detector.begin();
      for (let stage = 0; stage < detector.maxIterations; stage++) detector.iterate(received, flat);
      return {
        bits: detector.bits.map((bits) => bits.slice()),
        softChips: cloneIq(detector.softChips),
        symbols: detector.bits.map((_, slot) => cloneIq(points, detector.readSymbols(slot, points))),
      };
    },
  };
}

/** The ideal link stays the scheme's own, so one seed gives both detectors the same bits, channel and noise. */
export function withDetector(
  base: Scheme,
  definition: DetectorDefinition,
): Omit<Scheme, "name" | "title" | "parameters"> {
  const mapping = base.chips;
  if (mapping === undefined)
    throw new InputError(
      `a detector needs a single-carrier profile, such as hsdpa; ${definition.profile} is none`,
    );
  const createDetector = (arena: Arena, parameters: Parameters): ChipDetector => {
    const own = mapping.createDetector(arena, parameters);
    const builtIn = builtInOf(arena, mapping, parameters, own);
    return new AdaptedDetector(arena, {
      name: definition.name,
      format: mapping.format(parameters),
      slots: base.slots(parameters),
      known: knownChipsOf(own),
      create: () => definition.createDetector({ ...parameters }, builtIn),
    });
  };
  return {
    // The format also refuses the bounds, which are told the sent bits.
    check: (parameters) => void mapping.format(parameters),
    slots: base.slots,
    createIdealLink: (arena, parameters, options) =>
      base.createIdealLink(arena, parameters, {
        ...options,
        chipDetector: createDetector(arena, parameters),
      }),
    chips: { ...mapping, createDetector },
  };
}
