import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { InputError } from "../common/errors.js";
import { addChannelCommand } from "./commands/channel.js";
import { addDevicesCommand } from "./commands/devices.js";
import { addDoctorCommand } from "./commands/doctor.js";
import { addLinkCommand } from "./commands/link.js";
import { addMergeCommand } from "./commands/merge.js";
import { addProfilesCommand } from "./commands/profiles.js";
import { addReproduceCommand } from "./commands/reproduce.js";
import { addRxCommand } from "./commands/rx.js";
import { addSweepCommand } from "./commands/sweep.js";
import { addTxCommand } from "./commands/tx.js";
import { EXIT_BAD_INPUT, EXIT_FAILED, printFailure } from "./output.js";
import { addPluginFlags } from "./plugins.js";
import { explainUsageErrors } from "./usage.js";

const { version, description } = JSON.parse(
  readFileSync(new URL("../../../package.json", import.meta.url), "utf8"),
);
const COMMANDS = [
  addLinkCommand,
  addTxCommand,
  addRxCommand,
  addChannelCommand,
  addSweepCommand,
  addMergeCommand,
  addReproduceCommand,
  addProfilesCommand,
  addDevicesCommand,
  addDoctorCommand,
];

const program = new Command("chipweave").description(description).version(version).enablePositionalOptions();
for (const addCommand of COMMANDS) addCommand(program);
addPluginFlags(program);
explainUsageErrors(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_BAD_INPUT;
  } else {
    printFailure((error as Error).message);
    process.exitCode = error instanceof InputError ? EXIT_BAD_INPUT : EXIT_FAILED;
  }
}
