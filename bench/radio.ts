// Radios against the real clock, through the real SoapyHackRF module and the tests' stand-in boards:
//   node dist/bench/radio.js [SECONDS]
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const EXECUTABLE = fileURLToPath(new URL("../../bin/chipweave.js", import.meta.url));
const FIXTURES = new URL("../../test/fixtures/radios/build.js", import.meta.url).href;
const [A, B] = [0, 1].map((index) => `soapy:driver=hackrf,hackrf=${index}`);

interface Trial {
  readonly child: ChildProcess;
  readonly output: Promise<string>;
  readonly exited: Promise<unknown[]>;
  /** When the stand-in first logged this word. */
  timeOf(word: string): Promise<number>;
}

async function trial(line: string, fault: string, judge: (trial: Trial) => Promise<void>): Promise<void> {
  const { buildStandIns } = await import(FIXTURES);
  const folder = mkdtempSync(join(tmpdir(), "chipweave-"));
  const log = join(folder, "log");
  const standIn = {
    STANDIN_AIR: join(folder, "air"),
    STANDIN_LOG: log,
    STANDIN_CLOCK: "real",
    STANDIN_FAULT: fault,
  };
  const child = spawn(
    process.execPath,
    [EXECUTABLE, ...`${line} --freq 915M --no-monitor --json`.split(" ")],
    {
      env: { ...process.env, ...buildStandIns(), ...standIn },
      stdio: ["ignore", "pipe", "ignore"],
    },
  );
  const timeOf = async (word: string): Promise<number> => {
    for (const endMs = Date.now() + 30_000; Date.now() < endMs; await setTimeout(20)) {
      const lines = existsSync(log) ? readFileSync(log, "utf8").split("\n") : [];
      const found = lines.find((entry) => entry.includes(word));
      if (found) return Number.parseInt(found, 10);
    }
    return Number.NaN;
  };
  const exited = once(child, "exit");
  await judge({ child, exited, output: text(child.stdout), timeOf });
  await exited;
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}

function report(holds: boolean, name: string, figures: string): void {
  console.log(`${holds ? "ok    " : "FAILED"}  ${name.padEnd(36)}${figures}`);
  if (!holds) process.exitCode = 1;
}

function stream(name: string, line: string, seconds: number): Promise<void> {
  return trial(`${line} --duration ${seconds}`, "", async ({ output }) => {
    const result = JSON.parse((await output) || "{}");
    const { overruns, packetsOk, packetsSent, stages = [] } = result;
    const loads = stages.map(
      (stage: { name: string; load: number }) => `${stage.name} ${Math.round(100 * stage.load)} %`,
    );
    const isLink = line.startsWith("link");
    const packets = isLink ? `${packetsOk} of ${packetsSent} packets, ` : "";
    const holds = overruns === 0 && (!isLink || packetsOk === packetsSent);
    report(holds, `${name}, ${seconds} s`, `${packets}${overruns} gaps; ${loads.join(", ")}`);
  });
}

async function main(seconds: number): Promise<void> {
  await stream("hsdpa, both ways at 8 Msps", `link --to ${A} --from ${B}`, seconds);
  await stream("hsdpa, transmit at 20 Msps", `tx --to ${A} --rate 20M`, seconds / 6);
  await stream("hsdpa, receive at 20 Msps", `rx --from ${B} --rate 20M`, seconds / 6);
  for (const signal of ["SIGINT", "SIGTERM", "SIGKILL"] as const)
    await trial(`tx --to ${A}`, "", async ({ child, timeOf }) => {
      await timeOf("fault_block");
      const signalMs = Date.now();
      child.kill(signal);
      const delayMs = (await timeOf("stop_tx")) - signalMs;
      report(delayMs < 1000, `transmitter off after ${signal}`, `${delayMs} ms`);
    });
  for (const fault of ["silent", "crash", "hang-on-stop"])
    await trial(`rx --from ${B} --duration 0.5`, fault, async ({ exited, timeOf }) => {
      const [code] = await exited;
      const delayMs = Date.now() - (await timeOf(fault === "hang-on-stop" ? "stop_rx" : "fault_block"));
      report(code === 1 && delayMs < 3000, `exit after fault: ${fault}`, `${delayMs} ms, code ${code}`);
    });
}

// The other benchmarks' runner imports every file here.
if (process.argv[1] === fileURLToPath(import.meta.url)) await main(Number(process.argv[2] ?? 60));
