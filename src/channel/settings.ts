import { z } from "zod";
import { InputError } from "../common/errors.js";
import { choice, type Range, real, whole } from "../common/parameters.js";
import { dopplerHz, powerFromDb } from "../common/units.js";
import type { Multipath, PropagationPath } from "../dsp/multipath.js";
import { parseTaps, TAPS_FORM } from "./taps.js";

export const CHANNEL_NAMES = [
  "clean",
  "awgn",
  "rayleigh",
  "rician",
  "peda",
  "pedb",
  "veha",
  "vehb",
  "custom",
] as const;

type ChannelName = (typeof CHANNEL_NAMES)[number];

/** The fading channels with fixed paths. The last four are the test environments of ITU-R M.1225. */
const FADING_TAPS: Partial<Record<ChannelName, string>> = {
  rayleigh: "0:0",
  peda: "0:0, 110ns:-9.7, 190ns:-19.2, 410ns:-22.8",
  pedb: "0:0, 200ns:-0.9, 800ns:-4.9, 1200ns:-8, 2300ns:-7.8, 3700ns:-23.9",
  veha: "0:0, 310ns:-1, 710ns:-9, 1090ns:-10, 1730ns:-15, 2510ns:-20",
  vehb: "0:-2.5, 300ns:0, 8900ns:-12.8, 12900ns:-10, 17100ns:-25.2, 20000ns:-16",
};

/** Levels in dB have no zero to mean "off", so the far end of the range does. */
export const TONE_OFF_DB = -100;
export const BACKOFF_OFF_DB = 100;

const isListOfText = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === "string");

const tapsText = z.string({ error: `must be ${TAPS_FORM}` }).superRefine((text, context) => {
  try {
    if (text !== "") parseTaps(text);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    context.addIssue({ code: "custom", message: error.message });
  }
});

const within = (limit: number): Range => ({
  min: -limit,
  max: limit,
  default: 0,
});
const upTo = (max: number): Range => ({ min: 0, max, default: 0 });

export const emulatorSchema = z.object({
  channel: choice("The paths between the antennas; clean is awgn without noise", CHANNEL_NAMES, "awgn"),
  snr: real("Signal power over the noise in one chip rate, in dB", { min: -60, max: 150, default: 20 }),
  speed: real("Speed, in km/h; at 0 the fading is drawn once and holds", { min: 0, max: 1000, default: 3 }),
  carrier: real("Carrier frequency for the Doppler shift, in Hz", { min: 1e5, max: 1e11, default: 2e9 }),
  cfo: real("Carrier offset, in Hz; positive moves the signal up", within(1e7)),
  drift: real("Change of the carrier offset, in Hz/s", within(1e6)),
  ppm: real("Sample-clock error, in ppm; positive when the transmitter is fast", within(1e4)),
  taps: z
    .preprocess((value) => (isListOfText(value) ? value.join(",") : value), tapsText)
    .default("")
    .describe(`Your own paths: ${TAPS_FORM}`),
  ricianK: real("Steady over fading power of the rician channel, in dB", { min: -30, max: 60, default: 6 }),
  delay: real("Delay of all paths, in s; need not be whole samples", upTo(0.1)),
  phaseNoise: real("Linewidth of the carrier's random walk, in Hz between the 3 dB points", upTo(1e5)),
  backoff: real(`Rapp amplifier: saturation over mean input power, in dB; ${BACKOFF_OFF_DB} is off`, {
    min: -20,
    max: BACKOFF_OFF_DB,
    default: BACKOFF_OFF_DB,
  }),
  smoothness: real("Rapp amplifier: p; the higher, the harder it limits", { min: 0.5, max: 100, default: 2 }),
  tone: real(`Power of an interfering tone over the signal's, in dB; ${TONE_OFF_DB} is off`, {
    min: TONE_OFF_DB,
    max: 80,
    default: TONE_OFF_DB,
  }),
  toneFrequency: real("The tone's distance from the centre, in Hz", { ...within(1e8), default: 1e5 }),
  gain: real("Receiver gain on signal, noise and tone alike, in dB", within(120)),
  iqGain: real("Gain of Q over I, in dB", within(6)),
  iqPhase: real("Error of the right angle between I and Q, in degrees", within(45)),
  dc: real("DC offset after the gain, as an amplitude; full scale is 1", upTo(1)),
  dcPhase: real("Angle of the DC offset from I, in degrees", within(180)),
  clip: real("Amplitude at which I and Q each clip; 0 is off, or 1 when bits is set", upTo(100)),
  bits: whole("Bits of the converter, which spans ±clip; 0 is off", upTo(24)),
  dropRate: real("Mean number of unannounced gaps a second", upTo(1e4)),
  dropLength: whole("Samples lost in each gap", { min: 1, max: 1e7, default: 1000 }),
  terminalPpm: real("Terminals' crystals are spread over ± this, in ppm of carrier and clock", upTo(200)),
  terminalRange: real("Terminals' distances are spread from 0 to this, in m", upTo(1e5)),
  terminalSpread: real("From the weakest terminal to the strongest, in dB; snr is the middle", upTo(80)),
  feedbackSnr: z
    .union([z.literal("same"), z.number().min(-60).max(150)], {
      error: "must be same, or a number from -60 to 150",
    })
    .default("same")
    .describe("SNR of the reverse path, in dB; same follows snr"),
  feedbackDelay: real("Added delay of the reverse path, in s", upTo(0.5)),
  feedbackLoss: real("Share of feedback bursts that are lost whatever the SNR", upTo(1)),
});

export type EmulatorSettings = z.infer<typeof emulatorSchema>;

/** Refuses values that are valid alone and not together. */
export function checkEmulatorSettings({ channel, taps }: EmulatorSettings): void {
  if (channel === "custom" && taps === "")
    throw new InputError(`channel custom needs emulator.taps: ${TAPS_FORM}`);
  if (taps !== "" && (channel === "rician" || channel in FADING_TAPS))
    throw new InputError(
      `channel ${channel} has its own paths: use emulator.taps with custom, awgn or clean`,
    );
}

function pathsOf({ channel, taps, ricianK }: EmulatorSettings): PropagationPath[] {
  const text = taps === "" ? FADING_TAPS[channel] : taps;
  if (text !== undefined) return parseTaps(text);
  const steadyShare = channel === "rician" ? 1 / (1 + powerFromDb(-ricianK)) : 1;
  return [{ delaySeconds: 0, power: 1, steadyShare, phaseRad: 0 }];
}

/** The paths and their Doppler spread. The common `delay` is not part of them. */
export function multipathOf(settings: EmulatorSettings): Multipath {
  checkEmulatorSettings(settings);
  return { paths: pathsOf(settings), dopplerHz: dopplerHz(settings.speed, settings.carrier) };
}
