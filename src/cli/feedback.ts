// --terminal and --feedback: one end of a multi-terminal link, run alone.
import type { Command } from "commander";
import { checkTarget, describeSource } from "../../hardware/open.js";
import { isRadioName } from "../../hardware/soapy/name.js";
import { InputError } from "../common/errors.js";
import type { FeedbackFormat } from "../frame/feedback.js";
import { isUdpName, parseUdpName } from "../link/datagrams/udp.js";
import { createFeedbackQueue } from "../link/feedback/datagrams.js";
import type { Air, RunPlan } from "../link/plan.js";
import { isPipe, type Role, standardised } from "./ends.js";
import { type RadioFlags, wholeOption } from "./flags.js";

export interface FeedbackFlags {
  readonly terminal?: number;
  readonly feedback?: string;
}

export function addTerminalFlag(command: Command): void {
  command.addOption(wholeOption("--terminal <k>", "be just this one of several terminals, from 0", 0));
}

function formatOf({ setup, layout }: Air): FeedbackFormat {
  if (layout.twoWay && layout.feedback !== undefined) return layout.feedback;
  throw new InputError(`--feedback needs a profile with its feedback on, and this ${setup.profile} has none`);
}

/** The name of the radio that carries the feedback, if one does. */
export function feedbackRadioOf(air: Air, { feedback }: FeedbackFlags): string | undefined {
  if (feedback === undefined) return undefined;
  formatOf(air);
  return isRadioName(feedback) ? feedback : undefined;
}

export function feedbackPlanOf(
  air: Air,
  { feedback, format }: FeedbackFlags & RadioFlags,
  role: Role,
): RunPlan["feedback"] {
  if (feedback === undefined) return undefined;
  const { sampleRateHz } = air;
  const messages = formatOf(air);
  if (isUdpName(feedback))
    return {
      kind: "datagrams",
      address: parseUdpName(feedback),
      queue: createFeedbackQueue(messages),
    };
  const name = standardised(feedback, role);
  const info = role === "source" ? describeSource(name, { format }) : { channels: 1, sampleRateHz };
  if (role === "target") checkTarget(name, { format }, info);
  if (info.channels !== 1 || (info.sampleRateHz ?? sampleRateHz) !== sampleRateHz)
    throw new InputError(`--feedback needs one channel at ${sampleRateHz} Hz, which ${name} is not`);
  return { kind: "samples", name, format, info, isPipe: isPipe(name) };
}
