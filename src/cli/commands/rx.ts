import type { Command } from "commander";
import { readChoices } from "../choices.js";
import { receivePlanOf, sourcePlanOf } from "../ends.js";
import { execute } from "../execute.js";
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

interface RxFlags extends SetupFlags, RadioFlags, LengthFlags, CommonFlags {
  readonly from: string;
  readonly output?: readonly string[];
}

async function rx(flags: RxFlags): Promise<void> {
  const { frames, duration: seconds } = flags;
  const { air, head } = sourcePlanOf(await readChoices(flags, { hasEmulator: false }), flags, "listeners");
  const tail = receivePlanOf(air, flags.output);
  await execute("rx", { ...air, head, tail, paced: false, frames, seconds }, flags);
}

export function addRxCommand(program: Command): void {
  const command = program
    .command("rx")
    .description("receive from a recording, a raw file or a pipe")
    .requiredOption("--from <source>", "x.sigmf-meta or its stem, a raw file, or -")
    .option("--output <file>", "write what arrives here, or to - ; repeat for further streams", collect)
    .action(rx);
  addSetupFlags(command);
  addLengthFlags(command);
  addRadioFlags(command, { hasSamples: true });
  addCommonFlags(command, { hasMonitor: true });
}
