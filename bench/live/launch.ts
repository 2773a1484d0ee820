import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const PROGRAM = fileURLToPath(new URL("../../../bin/chipweave.js", import.meta.url));
/** Loaded before the program, so that every command ends by saying its peak memory. */
const REPORT_MEMORY =
  'data:text/javascript,import {isMainThread} from "node:worker_threads";' +
  'if (isMainThread) process.on("exit", () => console.error("peak KiB", process.resourceUsage().maxRSS))';

export interface Launch {
  readonly seconds: number;
  readonly firstOutputSeconds: number;
  readonly peakMiB: number;
  /** Of standard output and standard error, as they came. */
  readonly lines: readonly string[];
}

/** The fields of a command's JSON summary that the benchmarks read. */
export interface Summary {
  readonly seconds: number;
  readonly elapsedSeconds: number;
  readonly framesSent: number;
  readonly packetsSent: number;
  readonly packetsOk: number;
  readonly overruns: number;
}

/** Runs the command as a user would, and throws if it fails. `words` are split at spaces, `paths` are not. */
export async function launch(
  words: string,
  paths: readonly string[] = [],
  nodeFlags: readonly string[] = [],
): Promise<Launch> {
  const startMs = performance.now();
  const elapsed = (): number => (performance.now() - startMs) / 1e3;
  const args = [...nodeFlags, "--import", REPORT_MEMORY, PROGRAM, ...words.split(" "), ...paths];
  const child = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "pipe"] });
  const lines: string[] = [];
  let firstOutputSeconds = Number.NaN;
  child.stdout.once("data", () => {
    firstOutputSeconds = elapsed();
  });
  for (const input of [child.stdout, child.stderr])
    createInterface({ input }).on("line", (line) => lines.push(line));
  const [status] = await once(child, "close");
  if (status !== 0) throw new Error(`chipweave ${words} failed: ${lines.slice(-3).join("\n")}`);
  const peakMiB = Number(lines.findLast((line) => line.startsWith("peak KiB"))?.split(" ")[2]) / 1024;
  return { seconds: elapsed(), firstOutputSeconds, peakMiB, lines };
}

export function summaryOf({ lines }: Launch): Summary {
  return JSON.parse(lines.findLast((line) => line.startsWith('{"command"')) ?? "");
}
