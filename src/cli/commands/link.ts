import type { Command } from "commander";
import type { RunPlan } from "../../link/plan.js";
import { airOf, DEFAULT_SEED, emulatorSettingsOf, idealKeyWarnings, readChoices } from "../choices.js";
import { receivePlanOf, transmitPlanOf } from "../ends.js";
import { execute } from "../execute.js";
import {
  addChannelFlags,
  addCommonFlags,
  addLengthFlags,
  addRadioFlags,
  addSetupFlags,
  type ChannelFlags,
  type CommonFlags,
  collect,
  type LengthFlags,
  type RadioFlags,
  type SetupFlags,
} from "../flags.js";
import { addRecordFlags, type RecordFlags, withRecording } from "../record.js";

interface LinkFlags extends SetupFlags, ChannelFlags, RadioFlags, LengthFlags, CommonFlags, RecordFlags {
  readonly fast?: boolean;
  readonly input?: readonly string[];
  readonly output?: readonly string[];
}

async function link(flags: LinkFlags): Promise<void> {
  const { seed = DEFAULT_SEED, monitor = true } = flags;
  const choices = await readChoices(flags, { hasEmulator: true });
  const air = airOf(choices, flags);
  const plan: RunPlan = {
    ...air,
    head: transmitPlanOf(air, seed, flags.input),
    channel: { settings: emulatorSettingsOf(choices, flags.freq), seed },
    tail: receivePlanOf(air, flags.output),
    paced: !flags.fast,
    frames: flags.frames,
    seconds: flags.duration,
  };
  await execute(
    "link",
    withRecording(plan, flags),
    { ...flags, monitor },
    idealKeyWarnings(choices, air.setup),
  );
}

export function addLinkCommand(program: Command): void {
  const command = program
    .command("link")
    .description("run transmitter, channel emulator and receiver in real time, with the monitor")
    .option("--input <file>", "send this file, - or udp:HOST:PORT; repeat for further streams", collect)
    .option("--output <file>", "write to this file, - or udp:HOST:PORT; repeat for further streams", collect)
    .option("--fast", "run as fast as the machine can")
    .action(link);
  addSetupFlags(command);
  addChannelFlags(command);
  addLengthFlags(command);
  addRadioFlags(command, { hasSamples: false });
  addRecordFlags(command);
  addCommonFlags(command, { hasMonitor: true });
}
