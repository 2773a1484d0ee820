import type { Command } from "commander";
import { isRadioName } from "../../../hardware/soapy/name.js";
import { InputError } from "../../common/errors.js";
import { isUdpName } from "../../link/datagrams/udp.js";
import type { SamplesPlan } from "../../link/plan.js";
import { airOf, readChoices } from "../choices.js";
import { targetPlanOf, transmitPlanOf, wouldFillDisk } from "../ends.js";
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

interface TxFlags extends SetupFlags, RadioFlags, DeviceFlags, LengthFlags, CommonFlags, FeedbackFlags {
  readonly to: string;
  readonly input?: readonly string[];
}

async function txOnAir(flags: TxFlags): Promise<void> {
  const { frames, duration: seconds } = flags;
  const wanted = airOf(await readChoices(flags, { hasEmulator: false }), { ...flags, rate: undefined });
  const head = transmitPlanOf(wanted, flags.seed, flags.input);
  const names = { transmit: flags.to, receive: feedbackRadioOf(wanted, flags) };
  await withRadios(async (open) => {
    const { air, transmit, receive, turns } = await radioEndsOf(open, wanted, flags, names, "transmit");
    const feedback = receive ?? feedbackPlanOf(air, flags, "source");
    const tail = transmit as SamplesPlan;
    await execute("tx", { ...air, head, tail, feedback, turns, paced: true, frames, seconds }, flags);
  });
}

async function tx(flags: TxFlags): Promise<void> {
  if (isRadioName(flags.to)) return txOnAir(flags);
  refuseRadioFlags(flags);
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
    .description("transmit through a radio, or into a recording, a raw file or a pipe")
    .requiredOption("--to <target>", "soapy:driver=NAME, x.sigmf-meta or its stem, a raw file, or -")
    .option("--input <file>", "send this file, - or udp:HOST:PORT; repeat for further streams", collect)
    .option("--feedback <source>", "hear the receiver here: a radio, samples, or udp:HOST:PORT to listen on")
    .action(tx);
  addTerminalFlag(command);
  addSetupFlags(command);
  addLengthFlags(command);
  addRadioFlags(command, { hasSamples: true });
  addDeviceFlags(command, "tx");
  addCommonFlags(command, { hasMonitor: true });
}
