import type { Command } from "commander";
import { isRadioName } from "../../../hardware/soapy/name.js";
import type { SamplesPlan } from "../../link/plan.js";
import { airOf, readChoices } from "../choices.js";
import { receivePlanOf, sourcePlanOf } from "../ends.js";
import { execute } from "../execute.js";
import { addTerminalFlag, type FeedbackFlags, feedbackPlanOf, feedbackRadioOf } from "../feedback.js";
import {
  addCommonFlags,
  addLengthFlags,
  addRadioFlags,
  addSetupFlags,
  type CommonFlags,
  collect,
  type LengthFlags,
  type RadioFlags,
  type SetupFlags,
} from "../flags.js";
import { addDeviceFlags, type DeviceFlags } from "../radio-flags.js";
import { radioEndsOf, refuseRadioFlags, withRadios } from "../radios.js";
import { addRecordFlags, type RecordFlags, withRecording } from "../record.js";

interface RxFlags
  extends SetupFlags,
    RadioFlags,
    DeviceFlags,
    LengthFlags,
    CommonFlags,
    FeedbackFlags,
    RecordFlags {
  readonly from: string;
  readonly output?: readonly string[];
}

async function rxOnAir(flags: RxFlags): Promise<void> {
  const { frames, duration: seconds } = flags;
  const wanted = airOf(await readChoices(flags, { hasEmulator: false }), { ...flags, rate: undefined });
  const tail = receivePlanOf(wanted, flags.output);
  const names = { receive: flags.from, transmit: feedbackRadioOf(wanted, flags) };
  await withRadios(async (open) => {
    const { air, transmit, receive, turns } = await radioEndsOf(open, wanted, flags, names, "receive");
    const feedback = transmit ?? feedbackPlanOf(air, flags, "target");
    const plan = {
      ...air,
      head: receive as SamplesPlan,
      tail,
      feedback,
      turns,
      paced: true,
      frames,
      seconds,
    };
    await execute("rx", withRecording(plan, flags), flags);
  });
}

async function rx(flags: RxFlags): Promise<void> {
  if (isRadioName(flags.from)) return rxOnAir(flags);
  refuseRadioFlags(flags);
  const { frames, duration: seconds } = flags;
  const { air, head } = sourcePlanOf(await readChoices(flags, { hasEmulator: false }), flags, "listeners");
  const tail = receivePlanOf(air, flags.output);
  const feedback = feedbackPlanOf(air, flags, "target");
  const plan = { ...air, head, tail, feedback, paced: false, frames, seconds };
  await execute("rx", withRecording(plan, flags), flags);
}

export function addRxCommand(program: Command): void {
  const command = program
    .command("rx")
    .description("receive from a radio, a recording, a raw file or a pipe")
    .requiredOption("--from <source>", "soapy:driver=NAME, x.sigmf-meta or its stem, a raw file, or -")
    .option("--output <file>", "write to this file, - or udp:HOST:PORT; repeat for further streams", collect)
    .option("--feedback <target>", "answer the transmitter here: a radio, samples, or udp:HOST:PORT")
    .action(rx);
  addTerminalFlag(command);
  addSetupFlags(command);
  addLengthFlags(command);
  addRadioFlags(command, { hasSamples: true });
  addRecordFlags(command);
  addDeviceFlags(command, "rx");
  addCommonFlags(command, { hasMonitor: true });
}
