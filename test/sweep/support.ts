import { existsSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { runCli } from "../support/cli.js";

/** Short packets, so that a trial takes some 50 µs. */
export const SMALL = "--scheme ci-dscdma --set packetChips=256 --set eq=fde --set stages=2";

/** Every line of standard output must be a point. */
export async function pointsOf(line: string, cwd?: string) {
  const { code, stdout, stderr } = await runCli(`${line} --json`, cwd);
  expect(code, stderr).toBe(0);
  return stdout
    .split("\n")
    .filter(Boolean)
    .map((text) => JSON.parse(text));
}

export function jsonOf(path: string) {
  return JSON.parse(readFileSync(path, "utf8"));
}

export async function untilExists(path: string): Promise<void> {
  while (!existsSync(path)) await sleep(2);
}
