import * as z from "zod";
import { InputError } from "../common/errors.js";
import type { ParameterSchema } from "../common/parameters.js";
import { applySettings } from "../common/settings.js";
import { schemeNamed, unknownOrPlugins } from "../schemes/registry.js";
import type { Parameters } from "../schemes/scheme.js";
import { arrayUplink } from "./array.js";
import { ofdmDownlink } from "./downlink.js";
import { ofdmUplink } from "./ofdm-uplink.js";
import { checkRoomForPackets } from "./packet.js";
import type { AirLayout, Setup, Waveform } from "./setup.js";
import { singleCarrier } from "./single-carrier.js";

/** A scheme, a waveform and the best receiver for the two. */
export interface Profile {
  readonly name: string;
  readonly title: string;
  readonly scheme: string;
  readonly waveform: string;
  /** Where it departs from the defaults of its scheme and waveform. */
  readonly parameters: Parameters;
}

const WAVEFORMS: readonly Waveform[] = [singleCarrier, ofdmDownlink, ofdmUplink, arrayUplink];
const MAX_SAMPLES_PER_CHIP = 64;
const TURBO_EQUALISED = { fec: "conv12", receiver: "turbo", eq: "fde" };

export const DEFAULT_PROFILE = "hsdpa";

const profiles: Profile[] = [
  {
    name: "hsdpa",
    title: "3.84 Mchip/s, spreading 16, 10 codes, CIP(4,16), rate 1/2, turbo equaliser",
    scheme: "ci-dscdma",
    waveform: singleCarrier.name,
    parameters: { ...TURBO_EQUALISED, pilotPower: 0.11 },
  },
  {
    name: "narrow",
    title: "hsdpa at 1.2 Mchip/s, for an RTL-SDR or a Pluto",
    scheme: "ci-dscdma",
    waveform: singleCarrier.name,
    parameters: { ...TURBO_EQUALISED, pilotPower: 0.11, chipRate: 1.2e6 },
  },
  {
    name: "robust",
    title: "3.84 Mchip/s, spreading 64, one code, long packets: works under the noise floor",
    scheme: "ci-dscdma",
    waveform: singleCarrier.name,
    parameters: {
      ...TURBO_EQUALISED,
      pilotPower: 0.11,
      spreading: 64,
      codes: 1,
      packetChips: 65536,
      preambleChips: 4096,
      headerChips: 6144,
    },
  },
  {
    name: "layers",
    title: "1.2 Mchip/s, 4 users with a high- and a low-priority stream each, turbo detector",
    scheme: "smrcm",
    waveform: singleCarrier.name,
    parameters: {
      chipRate: 1.2e6,
      spreading: 16,
      blockScale: 4,
      receiver: "turbo",
      schedule: "serial",
      iterations: 4,
      pilotPower: 0.11,
      scrambler: "qpsk",
      preambleChips: 1024,
      headerChips: 1024,
    },
  },
  {
    name: "mccdma-down",
    title: "MC-CDMA from 3 antennas to 4 terminals, precoded from their 48-bit channel reports",
    scheme: "switched-mccdma",
    waveform: ofdmDownlink.name,
    parameters: {
      users: 4,
      antennas: 3,
      chipRate: 1e6,
      packetSymbols: 96,
      fec: "conv12",
      codes: "walsh",
      interleaver: "comb",
      select: "minBer",
      csi: "tap",
      normBits: 3,
      phaseBits: 3,
      precoder: "mrt",
      powerNorm: "user",
      receiver: "wlmmse",
    },
  },
  {
    name: "mccdma-up",
    title: "MC-CDMA from 4 terminals to 2 antennas, on the interleaver that the base station picks",
    scheme: "switched-mccdma",
    waveform: ofdmUplink.name,
    parameters: {
      link: "up",
      users: 4,
      antennas: 2,
      packetSymbols: 128,
      fec: "conv12",
      codes: "walsh",
      interleaver: "combRandom",
      indexBits: 5,
      select: "minBer",
      receiver: "wlmmse",
      stages: 2,
      segments: 8,
    },
  },
  {
    name: "ofdm-uplink",
    title: "OFDM-CDMA from 16 terminals on 64 subcarriers, rate 1/2, iterative cancellation",
    scheme: "ofdm-cdma",
    waveform: ofdmUplink.name,
    parameters: {
      receiver: "pic",
      variance: "residual",
      iterations: 5,
      chipRate: 7e5,
      prefixChips: 6,
      taperChips: 4,
    },
  },
  {
    name: "array-uplink",
    title: "0.5 Mchip/s, 8 terminals, 4 receive antennas, spreading 8, turbo code, iterative cancellation",
    scheme: "turbo-pic",
    waveform: arrayUplink.name,
    parameters: { receiver: "wl-turbo", chipRate: 5e5, spreading: 8, iterations: 6 },
  },
];

/** The built-in ones, then those of plug-ins. */
export const PROFILES: readonly Profile[] = profiles;

export function addProfile(profile: Profile): void {
  profiles.push(profile);
}

function named<Item extends { readonly name: string }>(
  kind: string,
  items: readonly Item[],
  name: string,
): Item {
  const item = items.find((candidate) => candidate.name === name);
  if (item !== undefined) return item;
  throw new InputError(`unknown ${kind} "${name}"; choose from ${items.map((each) => each.name).join(", ")}`);
}

export function profileNamed(name: string): Profile {
  const profile = PROFILES.find((candidate) => candidate.name === String(name).trim().toLowerCase());
  if (profile !== undefined) return profile;
  const names = PROFILES.map((candidate) => candidate.name);
  throw unknownOrPlugins("profile", name, names);
}

/** The keys of a profile's scheme and waveform together. */
export function schemaOf(profileName: string): ParameterSchema {
  const { scheme, waveform } = profileNamed(profileName);
  return z.object({
    ...schemeNamed(scheme).parameters.shape,
    ...named("waveform", WAVEFORMS, waveform).parameters.shape,
  });
}

export function layoutOf({ scheme, waveform, parameters }: Setup): AirLayout {
  return named("waveform", WAVEFORMS, waveform).layout(schemeNamed(scheme), parameters);
}

/** A profile with some keys changed, checked whole. Values may be text, as from a command line. */
export function setupOf(profileName: string, overrides: Parameters = {}): Setup {
  const { name, scheme, waveform, parameters: preset } = profileNamed(profileName);
  const parameters = applySettings(schemaOf(name), { ...preset, ...overrides });
  schemeNamed(scheme).check(parameters);
  const setup = { profile: name, scheme, waveform, parameters };
  checkRoomForPackets(layoutOf(setup).slots);
  return setup;
}

export function checkSampleRate({ bandwidthHz, chipRateHz }: AirLayout, sampleRateHz: number): void {
  const lowestHz = Math.round(bandwidthHz);
  const highestHz = MAX_SAMPLES_PER_CHIP * chipRateHz;
  if (sampleRateHz >= lowestHz && sampleRateHz <= highestHz) return;
  throw new InputError(
    `a sample rate of ${sampleRateHz} Hz does not suit a signal ${lowestHz / 1e6} MHz wide; ` +
      `choose from ${lowestHz / 1e6}M to ${highestHz / 1e6}M, or another chipRate`,
  );
}
