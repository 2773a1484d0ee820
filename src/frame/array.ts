// The body of the array uplink: segments of spread data, each with a run of pilots in its middle, all
// under one scrambling sequence that the terminals share. The access layer supplies the rest of the frame.
import * as z from "zod";
import { InputError } from "../common/errors.js";
import { choice, powerOfTwo, whole } from "../common/parameters.js";
import type { Arena, Iq } from "../dsp/arena.js";
import { Mulberry32 } from "../dsp/random.js";
import { fillRandomQpsk } from "../dsp/sequences.js";
import type { ArrayFormat, ArrayMapping } from "../schemes/array.js";
import type { Parameters, Scheme } from "../schemes/scheme.js";
import { ACCESS_ROLL_OFF, type AccessPlan, accessKeys, accessLayoutOf, accessPlanOf } from "./access.js";
import type { AirLayout, Waveform } from "./setup.js";

const SCRAMBLER_KEY = 0x61727279;
const MAX_ANTENNAS = 16;

// The scheme has a key `feedback` of its own, so the access layer's is called `beacon` here.
const { feedback: _, ...sharedKeys } = accessKeys;

const schema = z.object({
  beacon: choice("off makes the link one-way: terminals must then share a clock", ["on", "off"], "on"),
  segments: whole("parts of a frame over which the channel counts as constant", {
    min: 4,
    max: 64,
    default: 16,
  }),
  pilotChips: powerOfTwo("chips of pilot in each segment", { min: 16, max: 1024, default: 64 }),
  ...sharedKeys,
});

export type ArrayParameters = z.infer<typeof schema>;

/** Where one segment lies. Its pilots follow the first `headChips` of its data. */
export interface Segment {
  readonly bodyStart: number;
  /** In the scheme's chips, which leave the pilots out. */
  readonly dataStart: number;
  readonly dataChips: number;
  readonly headChips: number;
}

export interface ArrayFrame {
  readonly plan: AccessPlan;
  readonly mapping: ArrayMapping<Parameters>;
  readonly format: ArrayFormat;
  readonly segmentBits: number;
  readonly segments: readonly Segment[];
  readonly pilotChips: number;
}

export function arrayFrame(scheme: Scheme, parameters: Parameters): ArrayFrame {
  const own = schema.parse(parameters);
  const { pilotChips } = own;
  if (scheme.array === undefined) throw new InputError(`${scheme.name} has no form for a receive array`);
  const format = scheme.array.format(parameters);
  const { antennas, chipCount, chipRateHz, codedBits, spreading, users } = format;
  if (antennas > MAX_ANTENNAS)
    throw new InputError(`on the air the base station has up to ${MAX_ANTENNAS} antennas, got ${antennas}`);
  const segmentBits = Math.ceil(codedBits / own.segments);
  const segments = Array.from({ length: Math.ceil(codedBits / segmentBits) }, (_, segment): Segment => {
    const dataStart = segment * segmentBits * spreading;
    const dataChips = Math.min(segmentBits * spreading, chipCount - dataStart);
    return { bodyStart: dataStart + segment * pilotChips, dataStart, dataChips, headChips: dataChips >> 1 };
  });
  const shape = {
    chipRateHz,
    slots: scheme.slots(parameters),
    antennas,
    bodyChips: chipCount + segments.length * pilotChips,
    bodySamplesPerChip: 1,
    bandwidthChips: 1 + ACCESS_ROLL_OFF,
    crestDb: 6,
    dataChips: chipCount,
    soundingBoostDb: 3,
    toleranceChips: 0.2,
    toleranceHz: 10,
    indexBits: 0,
    codebookVersion: 0,
  };
  const plan = accessPlanOf(shape, { ...own, feedback: own.beacon });
  // What the terminals leave free of the pilots shows the noise.
  if (pilotChips < 2 * users)
    throw new InputError(`pilotChips must be at least twice users=${users}, got ${pilotChips}`);
  return { plan, mapping: scheme.array, format, segmentBits, segments, pilotChips };
}

export function scramblerOf(arena: Arena, { plan }: ArrayFrame): Iq {
  return fillRandomQpsk(new Mulberry32(SCRAMBLER_KEY), arena.iq(plan.bodyChips));
}

/** Terminal k's pilots are row k of the Hadamard matrix, the same in every segment. */
export function pilotsOf(arena: Arena, { pilotChips }: ArrayFrame, terminal: number): Float32Array {
  const pilots = arena.f32(pilotChips).fill(1);
  for (let half = 1; half < pilotChips; half *= 2)
    for (let n = 0; n < half; n++) pilots[half + n] = terminal & half ? -pilots[n] : pilots[n];
  return pilots;
}

export const arrayUplink: Waveform<ArrayParameters> = {
  name: "array",
  parameters: schema,
  layout(scheme: Scheme, parameters: ArrayParameters): AirLayout {
    const { format, plan } = arrayFrame(scheme, parameters);
    // The scheme sums Eb over the antennas, and charges two coded bits for each information bit.
    return { ...accessLayoutOf(plan), snrPerEbn0: 1 / (2 * format.antennas * format.spreading) };
  },
};
