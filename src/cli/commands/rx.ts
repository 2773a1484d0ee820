import type { Command } from "commander";
import { readChoices } from "../choices.js";
import { receivePlanOf, sourcePlanOf } from "../ends.js";
import { execute } from "../execute.js";
import { addTerminalFlag, type FeedbackFlags, feedbackPlanOf } from "../feedback.js";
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
import { addRecordFlags, type RecordFlags, withRecording } from "../record.js";

interface RxFlags extends SetupFlags, RadioFlags, LengthFlags, CommonFlags, FeedbackFlags, RecordFlags {
  readonly from: string;
  readonly output?: readonly string[];
}

async function rx(flags: RxFlags): Promise<void> {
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
    .description("receive from a recording, a raw file or a pipe")
    .requiredOption("--from <source>", "x.sigmf-meta or its stem, a raw file, or -")
    .option("--output <file>", "write to this file, - or udp:HOST:PORT; repeat for further streams", collect)
    .option("--feedback <target>", "answer the transmitter here: samples, or udp:HOST:PORT")
    .action(rx);
  addTerminalFlag(command);
  addSetupFlags(command);
  addLengthFlags(command);
  addRadioFlags(command, { hasSamples: true });
  addRecordFlags(command);
  addCommonFlags(command, { hasMonitor: true });
}
