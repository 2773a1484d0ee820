import type { Command, CommanderError } from "commander";
import { InputError } from "../common/errors.js";
import { unknownName } from "../common/settings.js";

function explain(command: Command, error: CommanderError): Error {
  const culprit = /'(.*)'/.exec(error.message)?.[1] ?? "";
  const flags = command.options.flatMap((option) => option.long ?? []);
  const commands = command.commands.map((each) => each.name());
  if (error.code === "commander.unknownOption") return unknownName("flag", culprit, [...flags, "--help"]);
  if (error.code === "commander.unknownCommand") return unknownName("command", culprit, commands);
  if (error.code === "commander.excessArguments")
    return new InputError(`unexpected argument "${command.args.at(-1)}"; valid flags: ${flags.join(", ")}`);
  if (/^commander\.(help|version)/.test(error.code)) return error;
  return new InputError(error.message.replace(/^error: /, ""));
}

/** Turns commander's complaints about a command, and those below it, into one-line `InputError`s. */
export function explainUsageErrors(command: Command): void {
  command.showSuggestionAfterError(false).configureOutput({ outputError: () => {} });
  command.exitOverride((error) => {
    throw explain(command, error);
  });
  for (const below of command.commands) explainUsageErrors(below);
}
