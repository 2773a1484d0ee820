import * as z from "zod";
import { InputError } from "../common/errors.js";
import { choice, type Range, real, whole } from "../common/parameters.js";
import { BACKOFF_OFF_DB, CHANNEL_NAMES, TONE_OFF_DB } from "./models.js";
import { parseTaps, TAPS_FORM } from "./taps.js";

export { CHANNEL_NAMES, checkEmulatorSettings, multipathOf } from "./models.js";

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
