// The body of the multicarrier uplink: segments of data symbols, each with pilot symbols in its middle.
// In those, every terminal has a comb of subcarriers to itself. The access layer supplies the rest of the frame.
import * as z from "zod";
import { InputError } from "../common/errors.js";
import { whole } from "../common/parameters.js";
import { nextPowerOfTwo } from "../common/units.js";
import type { Arena, Iq } from "../dsp/arena.js";
import { Mulberry32 } from "../dsp/random.js";
import { fillRandomQpsk } from "../dsp/sequences.js";
import type { GridFormat, UplinkMapping } from "../schemes/grid.js";
import type { Parameters, Scheme } from "../schemes/scheme.js";
import { type AccessPlan, accessKeys, accessLayoutOf, accessPlanOf } from "./access.js";
import { type Numerology, numerologyOf, OFDM_BANDWIDTH, OFDM_SAMPLES_PER_CHIP, ofdmKeys } from "./ofdm.js";
import type { AirLayout, Waveform } from "./setup.js";

const PILOT_KEY = 0x75706c6b;
/** A terminal's pilots in one segment cover at least this many subcarriers. */
const LEAST_TONES = 16;
/** An OFDM sample exceeds its mean power by this much once in 10⁷, and one rail once in 10⁸. */
const CREST_DB = 12;

const schema = z.object({
  prefixChips: ofdmKeys.prefixChips,
  taperChips: ofdmKeys.taperChips,
  segments: whole("parts of a frame, each with its own pilots", { min: 4, max: 64, default: 12 }),
  ...accessKeys,
});

export type OfdmUplinkParameters = z.infer<typeof schema>;

export interface OfdmUplinkFrame {
  readonly plan: AccessPlan;
  readonly mapping: UplinkMapping<Parameters>;
  readonly format: GridFormat;
  readonly numerology: Numerology;
  readonly segments: number;
  /** Data symbols in a segment; the last may have fewer. */
  readonly segmentSymbols: number;
  /** Pilot symbols in a segment, and the step between a terminal's subcarriers in one of them. */
  readonly pilotSymbols: number;
  readonly combs: number;
  /** Where in the body each data symbol, and each segment's pilot symbols in turn, begin. */
  readonly dataChips: readonly number[];
  readonly pilotChips: readonly number[];
}

export function ofdmUplinkFrame(scheme: Scheme, parameters: Parameters): OfdmUplinkFrame {
  const own = schema.parse(parameters);
  if (scheme.uplink === undefined) throw new InputError(`${scheme.name} has no multicarrier uplink`);
  const format = scheme.uplink.format(parameters);
  const { subcarriers, symbols } = format;
  const numerology = numerologyOf(format, own);
  const segmentSymbols = Math.ceil(symbols / own.segments);
  const segments = Math.ceil(symbols / segmentSymbols);
  if (segments < 4)
    throw new InputError(
      `on the air a packet needs 4 or more segments, and its ${symbols} symbols fill ${segments}`,
    );
  const combs = nextPowerOfTwo(format.users);
  const pilotSymbols = Math.max(1, (LEAST_TONES * combs) / subcarriers);

  const dataChips: number[] = [];
  const pilotChips: number[] = [];
  const place = (starts: number[], count: number): void => {
    for (let n = 0; n < count; n++)
      starts.push((dataChips.length + pilotChips.length) * numerology.symbolChips);
  };
  while (dataChips.length < symbols) {
    const count = Math.min(segmentSymbols, symbols - dataChips.length);
    place(dataChips, count >> 1);
    place(pilotChips, pilotSymbols);
    place(dataChips, count - (count >> 1));
  }

  const shape = {
    ...format,
    slots: scheme.slots(parameters),
    bodyChips: (symbols + pilotChips.length) * numerology.symbolChips + own.taperChips,
    bodySamplesPerChip: OFDM_SAMPLES_PER_CHIP,
    bandwidthChips: OFDM_BANDWIDTH,
    crestDb: CREST_DB,
    dataChips: symbols * subcarriers,
    soundingBoostDb: 6,
    toleranceChips: Math.min(0.5, own.prefixChips / 8),
    // Half of what the pilots' spacing can tell apart.
    toleranceHz: Math.min(
      20,
      format.chipRateHz / (4 * (segmentSymbols + pilotSymbols) * numerology.symbolChips),
    ),
  };
  const plan = accessPlanOf(shape, own);
  const mapping = scheme.uplink;
  return {
    plan,
    mapping,
    format,
    numerology,
    segments,
    segmentSymbols,
    pilotSymbols,
    combs,
    dataChips,
    pilotChips,
  };
}

/** Over a segment's pilot symbols, terminal k covers the subcarriers k mod step, k mod step + step, … */
export function pilotStepOf({ combs, pilotSymbols }: OfdmUplinkFrame): number {
  return combs / pilotSymbols;
}

/** A terminal's pilot symbols, the same in every segment. Their mean power over all cells is 1. */
export function uplinkPilotsOf(arena: Arena, frame: OfdmUplinkFrame, terminal: number): Iq {
  const { combs, format, pilotSymbols } = frame;
  const pilots = fillRandomQpsk(new Mulberry32(PILOT_KEY), arena.iq(pilotSymbols * format.subcarriers));
  for (let cell = 0; cell < pilots.re.length; cell++) {
    const first = terminal + Math.floor(cell / format.subcarriers) * pilotStepOf(frame);
    const gain = cell % combs === first % combs ? Math.sqrt(combs) : 0;
    pilots.re[cell] *= gain;
    pilots.im[cell] *= gain;
  }
  return pilots;
}

export const ofdmUplink: Waveform<OfdmUplinkParameters> = {
  name: "ofdm-uplink",
  parameters: schema,
  layout: (scheme: Scheme, parameters: OfdmUplinkParameters): AirLayout =>
    accessLayoutOf(ofdmUplinkFrame(scheme, parameters).plan),
};
