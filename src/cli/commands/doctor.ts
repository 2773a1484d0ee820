import type { Command } from "commander";
import { describeSource, openSource } from "../../../hardware/open.js";
import { isRadioName } from "../../../hardware/soapy/name.js";
import { Radio } from "../../../hardware/soapy/radio.js";
import { RadioSource } from "../../../hardware/soapy/source.js";
import type { RadioPort } from "../../../hardware/soapy/status.js";
import { InputError } from "../../common/errors.js";
import { Arena } from "../../dsp/arena.js";
import { PROFILES } from "../../frame/profiles.js";
import type { Air } from "../../link/plan.js";
import { airOf, type Choices, readChoices } from "../choices.js";
import type { Finding } from "../doctor/finding.js";
import { standardised } from "../ends.js";
import { addTerminalFlag } from "../feedback.js";
import { addRadioFlags, addSetupFlags, positiveOption, type RadioFlags, type SetupFlags } from "../flags.js";
import { printResult } from "../output.js";
import { addDeviceFlags, type DeviceFlags, refuseFlags } from "../radio-flags.js";
import { radioEndsOf, refuseRadioFlags, withRadios } from "../radios.js";

const DEFAULT_SECONDS = 1;
/** Taken for the length to read where a file does not state its rate. */
const ASSUMED_RATE_HZ = 8e6;

interface DoctorFlags extends SetupFlags, RadioFlags, DeviceFlags {
  readonly from?: string;
  readonly duration?: number;
  readonly terminal?: number;
  readonly json?: boolean;
}

async function examineRadio(name: string, choices: Choices, flags: DoctorFlags): Promise<Finding[]> {
  const { checkSignal } = await import("../doctor/signal.js");
  const wanted = airOf(choices, { ...flags, rate: undefined });
  return withRadios(async (open) => {
    // Unshifted and unfiltered, the samples show the converter as it is.
    const { receive } = await radioEndsOf(
      open,
      wanted,
      { ...flags, tuneOffset: 0 },
      { receive: name },
      "receive",
    );
    const port = receive?.radio as RadioPort;
    const { rateHz } = port.settings;
    const air = airOf(choices, { ...flags, rate: rateHz });
    const radio = Radio.of(port);
    const arena = new Arena();
    await radio.listen();
    const samples = Math.ceil((flags.duration ?? DEFAULT_SECONDS) * rateHz);
    return checkSignal(arena, new RadioSource(arena, port, rateHz), samples, air);
  });
}

async function examineRecording(name: string, choices: Choices, flags: DoctorFlags): Promise<Finding[]> {
  const { checkSignal } = await import("../doctor/signal.js");
  const { format } = flags;
  const info = describeSource(name, { format });
  const rateHz = flags.rate ?? info.sampleRateHz;
  let air: Air | string;
  try {
    air = airOf(choices, flags, { name, info });
    const { antennas } = air.layout.listeners[0];
    if (antennas > info.channels) air = `${air.setup.profile} needs ${antennas} channels`;
    else if (rateHz === undefined) air = "give the sample rate with --rate";
  } catch (error) {
    // Someone else's recording may suit no setup, and its levels still count.
    const hasChosen = choices.profile !== undefined || Object.keys(choices.keys).length > 0;
    if (hasChosen || !(error instanceof InputError)) throw error;
    air = error.message;
  }
  const arena = new Arena();
  const source = openSource(arena, name, { format });
  try {
    const samples = Math.ceil((flags.duration ?? DEFAULT_SECONDS) * (rateHz ?? ASSUMED_RATE_HZ));
    return await checkSignal(arena, source, samples, air);
  } finally {
    source.close();
  }
}

async function* examine(flags: DoctorFlags): AsyncGenerator<Finding> {
  const choices = await readChoices(flags, { hasEmulator: false });
  const { from } = flags;
  if (from !== undefined && isRadioName(from)) return yield* await examineRadio(from, choices, flags);
  refuseRadioFlags(flags);
  if (from !== undefined) return yield* await examineRecording(standardised(from, "source"), choices, flags);
  refuseFlags(flags, ["duration", "format", "freq", "terminal"], "needs --from");
  const isOne =
    choices.profile !== undefined || Object.keys(choices.keys).length > 0 || flags.rate !== undefined;
  const airs = (isOne ? [choices.profile] : PROFILES.map(({ name }) => name)).map((profile) =>
    airOf({ ...choices, profile }, flags),
  );
  const { checkSystem } = await import("../doctor/system.js");
  const { checkSpeed } = await import("../doctor/speed.js");
  yield* await checkSystem();
  for (const air of airs) yield checkSpeed(air);
}

function findingText({ check, text, advice }: Finding): string {
  const line = `${(advice ? "CHECK" : "ok").padEnd(7)}${check.padEnd(10)}${text}`;
  return advice ? `${line}\n${" ".repeat(17)}→ ${advice}` : line;
}

async function doctor(flags: DoctorFlags): Promise<void> {
  const findings: Finding[] = [];
  for await (const finding of examine(flags)) {
    findings.push(finding);
    if (!flags.json) await printResult(findingText(finding));
  }
  if (flags.json)
    await printResult(JSON.stringify(findings.map(({ values, ...rest }) => ({ ...rest, ...values }))));
}

export function addDoctorCommand(program: Command): void {
  const command = program
    .command("doctor")
    .description("check the radio drivers and this machine's speed, or the signal of a radio or recording")
    .option("--from <source>", "examine this radio or recording; nothing is transmitted")
    .addOption(positiveOption("--duration <s>", `how much of it (default: ${DEFAULT_SECONDS})`))
    .option("--json", "print the result as one line of JSON")
    .action(doctor);
  addTerminalFlag(command);
  addSetupFlags(command);
  addRadioFlags(command, { hasSamples: true });
  addDeviceFlags(command, "doctor");
}
