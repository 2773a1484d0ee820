import type { Command } from "commander";
import { isRadioName } from "../../../hardware/soapy/name.js";
import { InputError } from "../../common/errors.js";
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
  CHANNEL_FLAGS,
  type ChannelFlags,
  type CommonFlags,
  collect,
  type LengthFlags,
  type RadioFlags,
  type SetupFlags,
} from "../flags.js";
import { addDeviceFlags, type DeviceFlags, refuseFlags } from "../radio-flags.js";
import { radioEndsOf, refuseRadioFlags, withRadios } from "../radios.js";
import { addRecordFlags, type RecordFlags, withRecording } from "../record.js";

interface LinkFlags
  extends SetupFlags,
    ChannelFlags,
    RadioFlags,
    DeviceFlags,
    LengthFlags,
    CommonFlags,
    RecordFlags {
  readonly to?: string;
  readonly from?: string;
  readonly fast?: boolean;
  readonly input?: readonly string[];
  readonly output?: readonly string[];
}

async function linkOnAir(flags: LinkFlags): Promise<void> {
  const { to = "", from = "", frames, duration: seconds, monitor = true } = flags;
  if (!isRadioName(to) || !isRadioName(from))
    throw new InputError("link needs a radio for both --to and --from; for files and pipes use tx and rx");
  refuseFlags(flags, [...CHANNEL_FLAGS, "fast"], "is for the emulator, which radios replace");
  const wanted = airOf(await readChoices(flags, { hasEmulator: false }), { ...flags, rate: undefined });
  const head = transmitPlanOf(wanted, flags.seed, flags.input);
  const tail = receivePlanOf(wanted, flags.output);
  await withRadios(async (open) => {
    const { air, transmit, receive } = await radioEndsOf(open, wanted, flags, {
      transmit: to,
      receive: from,
    });
    const radios = transmit && receive && { transmit, receive };
    const plan = { ...air, head, radios, tail, paced: true, frames, seconds };
    await execute("link", withRecording(plan, flags), { ...flags, monitor });
  });
}

async function link(flags: LinkFlags): Promise<void> {
  if ((flags.to ?? flags.from) !== undefined) return linkOnAir(flags);
  refuseRadioFlags(flags);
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
    .option("--to <radio>", "transmit through this radio in place of the emulator")
    .option("--from <radio>", "and receive through this one")
    .action(link);
  addSetupFlags(command);
  addChannelFlags(command);
  addLengthFlags(command);
  addRadioFlags(command, { hasSamples: false });
  addRecordFlags(command);
  addDeviceFlags(command, "link");
  addCommonFlags(command, { hasMonitor: true });
}
