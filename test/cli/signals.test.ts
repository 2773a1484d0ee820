import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, statSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test, vi } from "vitest";
import { lastJson, resultOf, runCli, scratchFolder, startCli } from "../support/cli.js";
import { needs } from "../support/needs.js";

const folder = scratchFolder();
const sizeOf = (name: string) => statSync(join(folder, name)).size;
const hasGrown = (name: string, pastBytes = 0) =>
  vi.waitFor(() => expect(sizeOf(name)).toBeGreaterThan(pastBytes), { timeout: 120_000 });

beforeEach((context) => needs(context, "POSIX signals", process.platform !== "win32"));

test("Ctrl-C ends a link cleanly: the monitor was up, nothing is lost, the output is whole", async () => {
  const { child, logged, ended } = startCli("link --monitor 0 --output pattern.dat --json", folder);
  const [url] = await logged(/http:[^"]+/);
  expect((await fetch(url)).status).toBe(200);
  await hasGrown("pattern.dat");
  child.kill("SIGINT");
  const { code, stdout } = await ended;
  const result = lastJson(stdout);
  expect(code).toBe(0);
  expect(result.packetsOk).toBe(result.packetsSent);
  expect(sizeOf("pattern.dat")).toBe(result.payloadBytesSent);
});

test("SIGTERM leaves a valid recording while tx waits for its input", async () => {
  // A stop allows one more frame. 5000 bytes fill eight packets and part of a ninth, so the eighth must have begun.
  const seven = await resultOf("tx --frames 7 --to seven", folder);
  expect(Math.floor(5000 / (seven.payloadBytesSent / 7))).toBe(8);
  const { child, ended } = startCli("tx --input - --to cut --json", folder);
  child.stdin.write(Buffer.alloc(5000, 1));
  await hasGrown("cut.sigmf-data", sizeOf("seven.sigmf-data"));
  child.kill("SIGTERM");
  const { code, stdout } = await ended;
  expect(code).toBe(0);
  expect(lastJson(stdout).payloadBytesSent).toBe(5000);
  expect((await resultOf("rx --from cut", folder)).payloadBytes).toBe(5000);
});

test("Ctrl-C ends rx on a silent pipe, and so does its frame limit", async () => {
  const { bytes, stderr } = await runCli("tx --frames 4 --to - --json");
  const packetBytes = lastJson(stderr).payloadBytesSent / 4;
  const interrupted = startCli("rx --from - --output heard.dat --json", folder);
  interrupted.child.stdin.write(bytes);
  await hasGrown("heard.dat", 2 * packetBytes);
  interrupted.child.kill("SIGINT");
  expect(lastJson((await interrupted.ended).stdout).packetsOk).toBeGreaterThanOrEqual(3);

  const limited = startCli("rx --from - --frames 3 --json");
  limited.child.stdin.write(bytes);
  const { code, stdout } = await limited.ended;
  expect([code, lastJson(stdout).packetsOk]).toEqual([0, 3]);
});

test("Ctrl-C ends tx on a pipe that nobody reads", async () => {
  const { child, ended } = startCli("tx --to - --json");
  await once(child.stdout, "data");
  child.stdout.pause();
  child.kill("SIGINT");
  const { code, stderr } = await ended;
  expect(code).toBe(0);
  expect(lastJson(stderr).framesSent).toBeGreaterThan(0);
});

test.each([
  ["rx --from", false],
  ["rx --from", true],
  ["tx --to", false],
  ["tx --to", true],
])("Ctrl-C ends %s a named pipe (other end open: %s)", async (command, isOpen) => {
  const path = join(folder, `${command.slice(0, 2)}-${isOpen}.fifo`);
  execFileSync("mkfifo", [path]);
  const otherEnd = isOpen ? openSync(path, "r+") : undefined;
  const { child, logged, ended } = startCli(`${command} ${path} --log-level debug --json`);
  await logged(/the stages are ready/);
  child.kill("SIGINT");
  const { code, stdout } = await ended;
  if (otherEnd !== undefined) closeSync(otherEnd);
  expect([code, lastJson(stdout).overruns]).toEqual([0, 0]);
});
