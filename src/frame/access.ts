// The uplink frame that every multi-terminal waveform shares, in chips (docs/uplink-access.md):
//   call slot | gap | sounding | gap | the waveform's body | guard
// A waveform describes its body in an `AccessShape`, and gives src/tx/access.ts a `BodyModulator` and
// src/rx/access/base-station.ts a `BodyReceiver`. Timing, carrier, power and packets are handled there.
import * as z from "zod";
import { InputError } from "../common/errors.js";
import { choice, real, whole } from "../common/parameters.js";
import { nextPowerOfTwo, powerFromDb } from "../common/units.js";
import type { Parameters, Slot } from "../schemes/scheme.js";
import { beaconBytes, CALL_BYTES, MAX_GAIN_DB } from "./access-messages.js";
import {
  BURST_GUARD_CHIPS,
  burstBodyChips,
  FEEDBACK_CRC_BYTES,
  FEEDBACK_LEAD_SECONDS,
  type FeedbackFormat,
} from "./feedback.js";
import { FRAME_NUMBER_MODULUS } from "./header.js";
import type { AirLayout } from "./setup.js";

const MAX_TERMINALS = 32;
export const ACCESS_ROLL_OFF = 0.22;
/** A frame's samples begin this long before its first chip, and end this long after its body. */
export const RISE_CHIPS = 16;
export const FALL_CHIPS = 24;
/** The base station has read a frame this long after its end. */
export const READ_MARGIN_CHIPS = 64;

/** The round trip over 3 km, a delay spread, and room to arrive early. */
const WINDOW_SECONDS = 32e-6;
/** The peaks of root-raised-cosine chips over their mean. */
const CHIP_CREST_DB = 6;
/** The sounding has the energy of about this many information bits. */
const SOUNDING_BITS = 64;
/** From a beacon's end to the terminal's acting on it. */
const HEARING_SECONDS = 6e-3;

const terminalKey = (description: string): z.ZodDefault<z.ZodNumber> =>
  whole(`${description}; -1 for none`, { min: -1, max: MAX_TERMINALS - 1, default: -1 });

/** For a waveform's schema. */
export const accessKeys = {
  feedback: choice(
    "off stops interleaver switching; where nothing is switched, or one terminal sends, it stops the beacon",
    ["on", "off"],
    "on",
  ),
  powerControl: choice("whether the base station evens out the terminals' mean levels", ["on", "off"], "on"),
  maxCfoHz: real("largest carrier offset that either end looks for, Hz", { min: 0, max: 5e6, default: 60e3 }),
  lateTerminal: terminalKey("a terminal that is switched on late"),
  lateAfter: real("when it is switched on, s", { min: 0, max: 1e6, default: 1 }),
  vanishingTerminal: terminalKey("a terminal that stops without a word"),
  vanishAfter: real("when it stops, s", { min: 0, max: 1e6, default: 1 }),
  disobedientTerminal: terminalKey("a terminal that hears the beacon and ignores its commands"),
};

const accessSchema = z.object(accessKeys);

export type AccessParameters = z.infer<typeof accessSchema>;

/** What the access layer needs to know of a waveform. */
export interface AccessShape {
  readonly chipRateHz: number;
  /** Slot k belongs to terminal k. */
  readonly slots: readonly Slot[];
  /** At the base station. */
  readonly antennas: number;
  /** The body's length, and the rate at which the waveform makes and reads it. */
  readonly bodyChips: number;
  readonly bodySamplesPerChip: number;
  /** The body's two-sided width in chip rates, and its peaks over its mean power. */
  readonly bandwidthChips: number;
  readonly crestDb: number;
  /** The energy of a frame's data, in chips of a body of unit power. */
  readonly dataChips: number;
  /** The sounding's power over the body's. Up to crestDb − 6 it costs no headroom. */
  readonly soundingBoostDb: number;
  /** A terminal may send data once it is this close in time and frequency. */
  readonly toleranceChips: number;
  readonly toleranceHz: number;
  /** 0 where no interleaver is switched; at most 8. */
  readonly indexBits: number;
  readonly codebookVersion: number;
}

/** Everything about the frame that follows from a shape and the keys. */
export interface AccessPlan extends AccessShape, Readonly<AccessParameters> {
  readonly terminals: number;
  readonly twoWay: boolean;
  readonly switches: boolean;
  /** A terminal's mean power in the body, before power control. */
  readonly signalPower: number;
  readonly call: FeedbackFormat;
  readonly callChips: number;
  readonly beacon: FeedbackFormat;
  /** From the start of a frame to the first chip of its beacon. */
  readonly beaconStartChips: number;
  /** An index that is chosen from frame n can apply from frame n + this. */
  readonly indexLeadFrames: number;
  /** The delays that a sounding tells apart, of which a quarter are early. Also a comb's tones. */
  readonly windowChips: number;
  readonly combs: number;
  /** A multiple of 4: the first and last quarter are pilots, the rest is the terminal's header. */
  readonly soundingSymbols: number;
  readonly soundingStartChips: number;
  readonly soundingChips: number;
  readonly bodyStartChips: number;
  readonly frameChips: number;
  readonly frameSeconds: number;
  /** Where frame 0 begins in a stream. */
  readonly originChips: number;
}

const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));
const burstChips = (format: FeedbackFormat): number =>
  format.preambleChips + burstBodyChips(format) + BURST_GUARD_CHIPS;

function checkTerminals(terminals: number, keys: AccessParameters): void {
  if (terminals > MAX_TERMINALS)
    throw new InputError(`on the air there is room for ${MAX_TERMINALS} terminals, got users=${terminals}`);
  for (const key of ["lateTerminal", "vanishingTerminal", "disobedientTerminal"] as const)
    if (keys[key] >= terminals)
      throw new InputError(
        `with users=${terminals}, ${key} is from -1 to ${terminals - 1}, got ${keys[key]}`,
      );
}

/** `parameters` holds the `accessKeys`, among others. */
export function accessPlanOf(shape: AccessShape, parameters: Parameters): AccessPlan {
  const keys = accessSchema.parse(parameters);
  const { chipRateHz, slots } = shape;
  const terminals = slots.length;
  checkTerminals(terminals, keys);
  const chipsPerInfoBit = shape.dataChips / slots[0].infoBits;
  const backoffDb = MAX_GAIN_DB + Math.max(shape.crestDb, CHIP_CREST_DB + shape.soundingBoostDb);
  const burst = { chipRateHz, maxCfoHz: keys.maxCfoHz, preambleChips: chipsPerInfoBit > 8 ? 512 : 256 };
  const call = { ...burst, messageBytes: CALL_BYTES, chipsPerBit: clamp(chipsPerInfoBit / 2, 4, 8) };

  const windowChips = nextPowerOfTwo(Math.max(32, WINDOW_SECONDS * chipRateHz));
  const combs = nextPowerOfTwo(Math.max(4, terminals));
  const wantedChips = (SOUNDING_BITS * chipsPerInfoBit) / powerFromDb(shape.soundingBoostDb);
  const soundingSymbols = 4 * Math.max(1, Math.round(wantedChips / (4 * combs * windowChips)));
  const soundingStartChips = burstChips(call) + windowChips;
  const soundingChips = soundingSymbols * (combs + 1) * windowChips;
  const bodyStartChips = soundingStartChips + soundingChips + windowChips;
  // The guard lets a terminal advance by a whole window from one frame to the next.
  const frameChips = bodyStartChips + shape.bodyChips + FALL_CHIPS + windowChips + RISE_CHIPS;

  const messageBytes = beaconBytes(terminals);
  const roomChips = frameChips - burst.preambleChips - 4 * BURST_GUARD_CHIPS;
  const beacon = {
    ...burst,
    messageBytes,
    chipsPerBit: Math.min(
      call.chipsPerBit,
      Math.floor(roomChips / (8 * (messageBytes + FEEDBACK_CRC_BYTES))),
    ),
    boostDb: backoffDb - CHIP_CREST_DB,
  };
  const beaconStartChips = 2 * READ_MARGIN_CHIPS + Math.ceil(FEEDBACK_LEAD_SECONDS * chipRateHz);
  const heardChips = beaconStartChips + Math.max(burstChips(beacon), 3000) + HEARING_SECONDS * chipRateHz;
  return {
    ...shape,
    ...keys,
    terminals,
    twoWay: keys.feedback === "on" || (shape.indexBits > 0 && terminals > 1),
    switches: keys.feedback === "on" && shape.indexBits > 0,
    signalPower: powerFromDb(-backoffDb),
    call,
    callChips: burstChips(call),
    beacon,
    beaconStartChips,
    indexLeadFrames: 1 + Math.ceil(heardChips / frameChips),
    windowChips,
    combs,
    soundingSymbols,
    soundingStartChips,
    soundingChips,
    bodyStartChips,
    frameChips,
    frameSeconds: frameChips / chipRateHz,
    originChips: windowChips + RISE_CHIPS,
  };
}

/** The waveform adds `snrPerEbn0` if its scheme counts Eb in another way than the default. */
export function accessLayoutOf(plan: AccessPlan): AirLayout {
  const { chipRateHz, frameSeconds, slots, twoWay } = plan;
  return {
    chipRateHz,
    frameSeconds,
    bandwidthHz: Math.max(plan.bandwidthChips, 1 + ACCESS_ROLL_OFF) * chipRateHz,
    defaultSampleRateHz: 2 * chipRateHz,
    signalPower: plan.signalPower,
    dataEnergyShare: plan.dataChips / plan.frameChips,
    warmUpSeconds: twoWay ? 0.4 + (4 + 2 * plan.indexLeadFrames) * frameSeconds : 0,
    slots,
    senders: slots.map((_, terminal) => ({ name: `terminal ${terminal}`, antennas: 1 })),
    listeners: [{ name: "base station", antennas: plan.antennas }],
    twoWay,
    feedback: twoWay ? plan.beacon : undefined,
    terminalsAre: "senders",
  };
}

/** The number that a frame has on the air. Both ends count frames without wrapping. */
export function frameNumberOf(frame: number): number {
  return frame & (FRAME_NUMBER_MODULUS - 1);
}

/** The frame nearest to `near` whose number ends in these bits. */
export function unwrapFrame(lowBits: number, bitCount: number, near: number): number {
  const shift = 32 - bitCount;
  return near + (((lowBits - near) << shift) >> shift);
}
