// When nothing decodes: the first step that fails, and what to try.
import type { RunDescription, Snapshot } from "../link/snapshot.js";
import type { Diagnosis } from "./protocol.js";

/** Noise passes for a preamble less than once a second. */
const PREAMBLES_OF_A_SIGNAL = 5;
/** Of an unclipped signal, hardly any values lie this close to the largest. */
const NEAR_PEAK = 0.999;
const CLIPPED_SHARE = 0.1;

/** What has been added to the totals lately. */
export interface Progress {
  readonly preambles: number;
  readonly framesDetected: number;
  readonly packetsOk: number;
  readonly packetsFailed: number;
}

function inputOf({ re, im }: Snapshot["samples"]): "silent" | "clipped" | "usable" {
  const sizes = Float32Array.from([...re, ...im], Math.abs);
  const peak = sizes.reduce((a, b) => Math.max(a, b), 0);
  if (peak === 0) return "silent";
  const nearPeak = sizes.reduce((count, size) => count + Number(size > NEAR_PEAK * peak), 0);
  return nearPeak > CLIPPED_SHARE * sizes.length ? "clipped" : "usable";
}

export function diagnose(run: RunDescription, now: Snapshot, progress: Progress): Diagnosis | undefined {
  if (run.command === "tx" || progress.packetsOk > 0) return undefined;
  const raise = run.hasEmulator ? "raise the SNR" : "raise the receive gain";
  const say = (step: Diagnosis["step"], text: string): Diagnosis => ({ step, text });
  if (now.mismatch === "newerFormat")
    return say("setup", "Frames arrive in a newer air format: update chipweave.");
  if (now.mismatch === "setupMismatch")
    return say("setup", "Frames arrive with other settings: use the transmitter's --profile and --set.");
  const input = inputOf({ re: now.samples.re.subarray(0, 1024), im: now.samples.im.subarray(0, 1024) });
  if (input === "clipped")
    return say("input", "The input is clipped, and nothing decodes: lower the receive gain.");
  if (progress.packetsFailed > 0)
    return say(
      "packets",
      `Frames are found, but every packet fails its CRC: ${raise}, allow more iterations, or send fewer users or codes.`,
    );
  if (progress.framesDetected > 0 || now.terminals?.some(({ state }) => state === "ranging"))
    return say(
      "joining",
      `Terminals are heard, but none has joined: check that the feedback reaches them, or ${raise}.`,
    );
  if (progress.preambles >= PREAMBLES_OF_A_SIGNAL)
    return say(
      "header",
      `Preambles are found, but no header passes its check: ${raise}, or check that both ends use one profile.`,
    );
  if (input === "silent")
    return say("input", "The input is all zeros: check that the source delivers a signal.");
  const other = run.hasEmulator
    ? "lessen the offsets and the interferer"
    : "check the frequency, the sample rate and the profile";
  return say("preamble", `No preamble is found: ${raise}, or ${other}.`);
}
