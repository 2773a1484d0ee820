import type { Command } from "commander";
import { loadPlugin } from "../plugins/load.js";
import { collect } from "./flags.js";

/** Gives --plugin to every command that names a profile, and loads the files before the command runs. */
export function addPluginFlags(program: Command): void {
  for (const command of program.commands) {
    if (command.name() !== "profiles" && !command.options.some(({ long }) => long === "--profile")) continue;
    command
      .optionsGroup("Setup:")
      .option(
        "--plugin <file>",
        "load your own scheme or detector from a JavaScript file; repeatable",
        collect,
      )
      .hook("preAction", async () => {
        for (const file of command.opts().plugin ?? []) await loadPlugin(file);
      });
  }
}
