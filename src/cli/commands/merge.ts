import type { Command } from "commander";
import { SweepFile } from "../../sweep/store.js";
import { mergeShards } from "../../sweep/sweep.js";
import { Printer } from "../sweep/printer.js";

interface MergeFlags {
  readonly out?: string;
  readonly json?: boolean;
}

async function merge(names: readonly string[], { out, json }: MergeFlags): Promise<void> {
  const sweep = mergeShards(names.map((name) => [name, new SweepFile(name).read()]));
  if (out !== undefined) {
    const file = new SweepFile(out);
    file.open(sweep.state);
    file.write(sweep);
  }
  await new Printer(sweep, json).printNews();
}

export function addMergeCommand(program: Command): void {
  program
    .command("merge")
    .description("join the shards of a sweep, or print a finished one")
    .argument("<files...>", "what `sweep --shard i/n --out FILE` wrote, for every i")
    .option("--out <file>", "save as JSON, or CSV if the name ends so")
    .option("--json", "print one line of JSON for each point")
    .action(merge);
}
