// Runs the command with the real SoapySDR modules over stand-in radios, on an air of each test's own.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, type TestContext, vi } from "vitest";
import { buildStandIns } from "../../fixtures/radios/build.js";
import { lastJson, type Running, startCli } from "../../support/cli.js";
import { findProgram, needs } from "../../support/needs.js";

export const HACKRFS = ["soapy:driver=hackrf,hackrf=0", "soapy:driver=hackrf,hackrf=1"];
export const DUPLEXES = ["soapy:driver=duplex,serial=1", "soapy:driver=duplex,serial=2"];
export const BLOCK_SAMPLES = 131_072;

type Variables = Record<string, string | number>;

export function hasSoapyModule(name: string): boolean {
  const has = (folder: string) => existsSync(`/usr/lib/${folder}/SoapySDR/modules0.8/lib${name}Support.so`);
  return process.platform === "linux" && readdirSync("/usr/lib").some(has);
}

export async function resultAfter({ ended }: Running) {
  const { code, stdout, stderr } = await ended;
  expect(code, stderr).toBe(0);
  return lastJson(stdout);
}

export class Lab {
  readonly folder: string;
  private readonly variables: Variables;

  constructor(context: TestContext) {
    needs(context, "g++", findProgram("cc") && findProgram("c++"));
    needs(context, "libsoapysdr-dev", existsSync("/usr/include/SoapySDR/Device.hpp"));
    needs(context, "soapysdr0.8-module-hackrf", hasSoapyModule("HackRF"));
    this.folder = mkdtempSync(join(tmpdir(), "chipweave-"));
    context.onTestFinished(() => rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 }));
    this.variables = { ...buildStandIns(), STANDIN_AIR: this.path("air"), STANDIN_LOG: this.path("log") };
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  write(name: string, content: string): void {
    writeFileSync(this.path(name), content);
  }

  /** For processes that `action` starts. */
  within<Result>(variables: Variables, action: () => Result): Result {
    for (const [name, value] of Object.entries({ ...this.variables, ...variables }))
      vi.stubEnv(name, `${value}`);
    try {
      return action();
    } finally {
      vi.unstubAllEnvs();
    }
  }

  start(line: string, variables: Variables = {}): Running {
    return this.within(variables, () => startCli(line, this.folder));
  }

  result(line: string, variables: Variables = {}) {
    return resultAfter(this.start(`${line} --json`, variables));
  }

  /** What has reached the radios. */
  log(pattern = /./) {
    const lines = existsSync(this.path("log"))
      ? readFileSync(this.path("log"), "utf8").trim().split("\n")
      : [];
    return lines
      .map((line) => line.split(" "))
      .map(([ms, pid, radio, ...words]) => ({ ms: +ms, pid: +pid, radio: +radio, text: words.join(" ") }))
      .filter(({ text }) => pattern.test(text));
  }

  /** The settings in force at the first sample of each of a radio's streams. */
  states(radio: number): string[] {
    return this.log(/^streaming/).flatMap((entry) => (entry.radio === radio ? entry.text : []));
  }

  async logged(pattern: RegExp, times = 1): Promise<void> {
    while (this.log(pattern).length < times) await setTimeout(20);
  }
}
