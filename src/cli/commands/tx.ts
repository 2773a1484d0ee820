import type { Command } from "commander";
import { InputError } from "../../common/errors.js";
import { isUdpName } from "../../link/datagrams/udp.js";
import { airOf, readChoices } from "../choices.js";
import { targetPlanOf, transmitPlanOf, wouldFillDisk } from "../ends.js";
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

interface TxFlags extends SetupFlags, RadioFlags, LengthFlags, CommonFlags, FeedbackFlags {
  readonly to: string;
  readonly input?: readonly string[];
}

async function tx(flags: TxFlags): Promise<void> {
  const { frames, duration: seconds } = flags;
  const air = airOf(await readChoices(flags, { hasEmulator: false }), flags);
  const head = transmitPlanOf(air, flags.seed, flags.input);
  const tail = targetPlanOf(air, flags, "senders");
  const hasDatagrams = head.inputs.some(isUdpName);
  const inputEnds = head.inputs.length > 0 && !hasDatagrams;
  if ((frames ?? seconds) === undefined && !inputEnds && wouldFillDisk(tail))
    throw new InputError("tx to a file needs an end: give --frames, --duration or --input");
  const feedback = feedbackPlanOf(air, flags, "source");
  // Unpaced, it would fill the pipe, and all that waits there would add to the feedback's age.
  const paced = (feedback !== undefined && tail.isPipe) || hasDatagrams;
  await execute("tx", { ...air, head, tail, feedback, paced, frames, seconds }, flags);
}

export function addTxCommand(program: Command): void {
  const command = program
    .command("tx")
    .description("transmit into a recording, a raw file or a pipe")
    .requiredOption("--to <target>", "x.sigmf-meta or its stem, a raw file, or -")
    .option("--input <file>", "send this file, - or udp:HOST:PORT; repeat for further streams", collect)
    .option("--feedback <source>", "hear the receiver here: samples, or udp:HOST:PORT to listen on")
    .action(tx);
  addTerminalFlag(command);
  addSetupFlags(command);
  addLengthFlags(command);
  addRadioFlags(command, { hasSamples: true });
  addCommonFlags(command, { hasMonitor: true });
}
