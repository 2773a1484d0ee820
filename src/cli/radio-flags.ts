// The flags that only a radio takes.
import type { Command } from "commander";
import { InputError } from "../common/errors.js";
import { choiceOption, numberOption, positiveOption } from "./flags.js";

export const DEFAULT_DEAFNESS_SECONDS = 0.3;
const MAX_SECONDS = 2;

export interface DeviceFlags {
  readonly gain?: string;
  readonly txGain?: string;
  readonly rxGain?: string;
  readonly txAntenna?: string;
  readonly rxAntenna?: string;
  readonly biasTee?: "tx" | "rx" | "both";
  readonly clockSource?: string;
  readonly tuneOffset?: number;
  readonly txQueue?: number;
  readonly feedbackFreq?: number;
  readonly deafness?: number;
}

const TRANSMIT_KEYS = ["txGain", "txAntenna", "txQueue"] as const;
const RECEIVE_KEYS = ["rxGain", "rxAntenna"] as const;
const SHARED_KEYS = ["gain", "biasTee", "clockSource", "tuneOffset"] as const;

export const DEVICE_KEYS = {
  transmit: TRANSMIT_KEYS,
  receive: RECEIVE_KEYS,
  all: [...SHARED_KEYS, ...TRANSMIT_KEYS, ...RECEIVE_KEYS, "feedbackFreq", "deafness"],
} as const;

/** Refuses the first of these flags that is given, where it would be ignored. */
export function refuseFlags<Flags>(flags: Flags, keys: readonly (keyof Flags & string)[], why: string): void {
  const key = keys.find((each) => flags[each] !== undefined);
  if (key !== undefined) throw new InputError(`--${key.replace(/[A-Z]/g, "-$&").toLowerCase()} ${why}`);
}

export function addDeviceFlags(command: Command, name: "tx" | "rx" | "link" | "doctor"): void {
  const side = name === "tx" ? "transmit" : "receive";
  const seconds = [
    `from 0 to ${MAX_SECONDS} seconds`,
    (value: number) => value >= 0 && value <= MAX_SECONDS,
  ] as const;
  command
    .optionsGroup("Radio (such as soapy:driver=hackrf):")
    .option("--gain <dB>", `${side} gain, in all or as STAGE=DB,… (default: the lowest)`)
    .option("--rx-antenna <name>", "the port to receive on")
    .addOption(choiceOption("--bias-tee <side>", "power the antenna port", ["tx", "rx", "both"]))
    .option("--clock-source <name>", "such as external");
  if (name === "doctor") return;
  command
    .option("--tx-gain <dB>", "transmit gain, like --gain")
    .option("--rx-gain <dB>", "receive gain, like --gain")
    .option("--tx-antenna <name>", "the port to transmit on")
    .addOption(
      numberOption(
        "--tune-offset <Hz>",
        "keep the signal this far from the radio's centre",
        "a number",
        () => true,
      ),
    )
    .addOption(numberOption("--tx-queue <s>", "how much signal waits for the transmitter", ...seconds));
  if (name === "link") return;
  command
    .addOption(positiveOption("--feedback-freq <Hz>", "the carrier of the way back"))
    .addOption(
      numberOption(
        "--deafness <s>",
        `the longest that a half-duplex radio takes to switch (default: ${DEFAULT_DEAFNESS_SECONDS})`,
        ...seconds,
      ),
    );
}
