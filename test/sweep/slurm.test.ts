// Each test starts its own one-node Slurm with .ci/slurm, which nothing outside can reach.
import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, type TestContext, test } from "vitest";
import { runShell, scratchFolder } from "../support/cli.js";
import { findProgram, needs } from "../support/needs.js";
import { jsonOf, pointsOf, SMALL } from "./support.js";

const CLUSTER = fileURLToPath(new URL("../../.ci/slurm", import.meta.url));
const folder = scratchFolder();

function onCluster(context: TestContext, script: string) {
  process.env.PATH += ":/usr/sbin";
  needs(
    context,
    "Slurm",
    ["slurmctld", "slurmd", "sbatch", "ip"].every((name) => findProgram(name)),
  );
  const asRoot = process.getuid?.() === 0 ? [] : ["--map-root-user"];
  needs(context, "network namespaces", spawnSync("unshare", [...asRoot, "--net", "true"]).status === 0);
  writeFileSync(join(folder, "session.sh"), script);
  return runShell(`exec '${CLUSTER}' sh -e session.sh "$node" "$cli"`, folder);
}

test("a cancelled task is submitted again, and the counts are those of a plain run", async (context) => {
  const line = `sweep ${SMALL} --ebn0 0,2,4 --precision 0.1`;
  // The first array is held, so that its task cannot finish before it is cancelled.
  const { code, stdout, stderr } = await onCluster(
    context,
    `"$@" ${line} --slurm 2 --sbatch=--hold --out array.json --json &
    until squeue -h -r -o %i | grep -q 1_2; do sleep 0.1; done
    scancel 1_2
    until squeue -h -r -o %i | grep -v '^1_' | grep -q _2; do sleep 0.1; done
    for task in $(squeue -h -r -o %i); do scontrol release "$task"; done
    wait $!`,
  );
  expect(code, stderr).toBe(0);
  expect(stderr.match(/"shards":"[\d,]+"/g)).toEqual(['"shards":"1,2"', '"shards":"2"']);
  const plain = await pointsOf(line);
  expect(
    stdout
      .trim()
      .split("\n")
      .map((text) => JSON.parse(text)),
  ).toEqual(plain);
  expect(jsonOf(join(folder, "array.json")).points).toEqual(plain);
  expect(existsSync(join(folder, "array.json.shards"))).toBe(false);
});

test("a killed sweep finds its tasks again, a running task's counts survive, and an interrupt cancels", async (context) => {
  const line = `sweep ${SMALL} --ebn0 0 --frames 1e9 --slurm 1 --out endless.json`;
  const { code, stderr } = await onCluster(
    context,
    `"$@" ${line} &
    until grep -qs '"trials":[1-9]' endless.json.shards/1.json; do sleep 0.1; done
    kill -9 $!
    "$@" ${line} 2>second.log &
    until grep -qs "0 of 1 shards" second.log; do sleep 0.1; done
    scancel 1_1
    until grep -q continuing endless.json.shards/1.log; do sleep 0.1; done
    kill $!
    wait $! || cat second.log >&2
    while squeue -h | grep -q .; do sleep 0.1; done`,
  );
  expect(code, stderr).toBe(0);
  expect(stderr.match(/"submitted"/g)).toHaveLength(2);
  expect(stderr).toMatch(/interrupted; the same command/);
});

test("what sbatch refuses is reported in a line", async (context) => {
  const line = `sweep ${SMALL} --ebn0 0 --slurm --sbatch=--partition=none --out refused.json`;
  const { code, stderr } = await onCluster(context, `"$@" ${line}`);
  expect(code).toBe(1);
  expect(stderr).toMatch(/^chipweave: sbatch failed: .*invalid partition.*\n$/i);
});
