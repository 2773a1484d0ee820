import type { Command } from "commander";
import { InputError } from "../../common/errors.js";
import { DEFAULT_SEED, emulatorSettingsOf, idealKeyWarnings, readChoices } from "../choices.js";
import { sourcePlanOf, targetPlanOf } from "../ends.js";
import { execute } from "../execute.js";
import { addTerminalFlag } from "../feedback.js";
import {
  addChannelFlags,
  addCommonFlags,
  addRadioFlags,
  addSetupFlags,
  type ChannelFlags,
  type CommonFlags,
  type RadioFlags,
  type SetupFlags,
} from "../flags.js";

interface ChannelCommandFlags extends SetupFlags, ChannelFlags, RadioFlags, CommonFlags {
  readonly from: string;
  readonly to: string;
}

async function passThroughChannel(flags: ChannelCommandFlags): Promise<void> {
  const choices = await readChoices(flags, { hasEmulator: true });
  const { air, head } = sourcePlanOf(choices, flags, "senders");
  const freq = flags.freq ?? head.info.frequencyHz;
  const channel = { settings: emulatorSettingsOf(choices, freq), seed: flags.seed ?? DEFAULT_SEED };
  if (channel.settings.terminalPpm > 0 && air.layout.senders.length + air.layout.listeners.length > 2)
    throw new InputError(
      "terminals with different clocks cannot share a recording: drop emulator.terminalPpm, or give --terminal",
    );
  const tail = targetPlanOf(air, { ...flags, freq }, "listeners");
  const plan = { ...air, head, channel, tail, paced: false };
  await execute("channel", plan, flags, idealKeyWarnings(choices, air.setup));
}

export function addChannelCommand(program: Command): void {
  const command = program
    .command("channel")
    .description("pass samples through the channel emulator")
    .requiredOption("--from <source>", "x.sigmf-meta or its stem, a WAV or raw file, or -")
    .requiredOption("--to <target>", "likewise")
    .action(passThroughChannel);
  addTerminalFlag(command);
  addSetupFlags(command);
  addChannelFlags(command);
  addRadioFlags(command, { hasSamples: true });
  addCommonFlags(command, { hasMonitor: false });
}
