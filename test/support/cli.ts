// Drives the built command line as a user would.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, onTestFinished } from "vitest";

const EXECUTABLE = fileURLToPath(new URL("../../bin/chipweave.js", import.meta.url));

export interface Outcome {
  code: number | null;
  bytes: Buffer;
  stdout: string;
  stderr: string;
}

export interface Running {
  child: ChildProcessWithoutNullStreams;
  /** Resolves once standard error has matched. */
  logged(pattern: RegExp): Promise<RegExpExecArray>;
  ended: Promise<Outcome>;
}

/** A folder that is removed after the file's tests. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "chipweave-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

function watch(child: ChildProcessWithoutNullStreams): Running {
  const chunks: Buffer[] = [];
  let stderr = "";
  child.stdout.on("data", (chunk) => chunks.push(chunk));
  child.stderr.on("data", (chunk) => {
    stderr += chunk;
  });
  child.stdin.on("error", () => {});
  child.on("exit", () => child.stdout.resume());
  onTestFinished(() => void child.kill("SIGKILL"));
  const ended = new Promise<Outcome>((resolve) =>
    child.on("close", (code) => {
      const bytes = Buffer.concat(chunks);
      resolve({ code, bytes, stdout: bytes.toString(), stderr });
    }),
  );
  const logged = (pattern: RegExp) =>
    new Promise<RegExpExecArray>((resolve, reject) => {
      const check = () => {
        const match = pattern.exec(stderr);
        if (match) resolve(match);
      };
      child.stderr.on("data", check);
      check();
      ended.then(() => reject(new Error(`it ended without logging ${pattern}: ${stderr}`)));
    });
  return { child, logged, ended };
}

/** Arguments are parted by spaces. Standard input stays open. */
export function startCli(line: string, cwd?: string): Running {
  return watch(spawn(process.execPath, [EXECUTABLE, ...line.split(" ").filter(Boolean)], { cwd }));
}

export function runCli(line: string, cwd?: string, input?: Uint8Array): Promise<Outcome> {
  const { child, ended } = startCli(line, cwd);
  child.stdin.end(input);
  return ended;
}

/** A POSIX shell's command line, in which `chipweave` is the built command. */
export function runShell(script: string, cwd: string): Promise<Outcome> {
  const prelude = 'node=$0 cli=$1; chipweave() { "$node" "$cli" "$@"; }';
  const { child, ended } = watch(
    spawn("sh", ["-c", `${prelude}; ${script}`, process.execPath, EXECUTABLE], { cwd }),
  );
  child.stdin.end();
  return ended;
}

export function lastJson(text: string) {
  return JSON.parse(text.trim().split("\n").at(-1) as string);
}

/** Runs with --json, and returns the result of a command that must succeed. */
export async function resultOf(line: string, cwd?: string) {
  const { code, stdout, stderr } = await runCli(`${line} --json`, cwd);
  if (code !== 0) throw new Error(`chipweave ${line} exited with ${code}: ${stderr}`);
  return lastJson(stdout);
}
