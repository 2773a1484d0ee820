// Times our code and its peers in turns on one core, and prints a Markdown table. Arguments pick rows by name.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { Arena } from "../../src/dsp/arena.js";
import { emulator, receiver } from "./chains.js";
import { filter, transform, turbo, viterbi } from "./kernels.js";
import type { Comparison } from "./runners.js";

const TURNS = 7;
/** The first turns, in which V8 still compiles, are ours alone. */
const WARM_UP_TURNS = 3;

type Maker = (arena: Arena, folder: string) => Comparison;

const MAKERS: Record<string, Maker> = {
  receiver,
  emulator,
  filter,
  fft128: (arena, folder) => transform(arena, folder, 128),
  fft256: (arena, folder) => transform(arena, folder, 256),
  fft1024: (arena, folder) => transform(arena, folder, 1024),
  viterbi,
  turbo,
};

/** Keeps all our threads, and so every child, on the last core that we may use. */
function pinToOneCore(): string {
  if (process.platform !== "linux") return "not pinned to a core";
  const core = /^Cpus_allowed_list:.*?(\d+)$/m.exec(readFileSync("/proc/self/status", "utf8"))?.[1] ?? "0";
  const { status } = spawnSync("taskset", ["-a", "-p", "-c", core, String(process.pid)]);
  return status === 0 ? "one core" : "not pinned to a core";
}

function printRows({ name, unit, blockUnits, ours, peers }: Comparison): void {
  const runners = [ours, ...peers.map(([runner]) => runner)];
  const best = runners.map(() => 0);
  for (let turn = 0; turn < WARM_UP_TURNS; turn++) ours.turn();
  for (let turn = 0; turn < TURNS; turn++)
    for (const [index, runner] of runners.entries())
      if (runner.missing === undefined) best[index] = Math.max(best[index], runner.turn());
  const figure = (value: number): number => Number(value.toPrecision(3));
  const rate = (index: number): string => `${figure((best[index] * blockUnits) / 1e6)} M${unit}/s`;
  for (const [index, [peer, aim]] of peers.entries()) {
    const ratio = best[0] / best[index + 1];
    const result =
      peer.missing === undefined
        ? [rate(index + 1), figure(ratio), ratio >= aim ? aim : `${aim}, missed`]
        : [`missing: install ${peer.missing}`, "", aim];
    console.log(`| ${[name, rate(0), peer.name, ...result].join(" | ")} |`);
  }
}

const wanted = process.argv.slice(2);
const chosen = Object.keys(MAKERS).filter(
  (key) => wanted.length === 0 || wanted.some((w) => key.includes(w)),
);
if (chosen.length === 0) {
  console.error(`no such comparison; choose from ${Object.keys(MAKERS).join(", ")}`);
  process.exit(2);
}
const folder = mkdtempSync(join(tmpdir(), "chipweave-peers-"));
try {
  console.log(`${cpus()[0]?.model}, Node ${process.version}, ${pinToOneCore()}, best of ${TURNS} turns\n`);
  console.log("| Work | Ours | Peer | Its rate | Ratio | Aim |\n| --- | --: | --- | --: | --: | --: |");
  for (const key of chosen) {
    const arena = new Arena();
    printRows(MAKERS[key](arena, folder));
    arena.release();
  }
} finally {
  rmSync(folder, { recursive: true });
}
