// Whole commands, with their threads and their start-up, as a Markdown table. Arguments pick rows by name.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, devNull, tmpdir } from "node:os";
import { join } from "node:path";
import { TERMINALS_APART } from "../air.js";
import { type Launch, launch, type Summary, summaryOf } from "./launch.js";

const LAUNCHES = 5;
const STREAMING_SECONDS = 60;
const MOBILE = "--channel veha --speed 120 --cfo -61k --ppm 33";
const QUIET = "--json --no-monitor";

const folder = mkdtempSync(join(tmpdir(), "chipweave-live-"));

function printRow(name: string, result: string, aim: string, isMet: boolean): void {
  console.log(`| ${name} | ${result} | ${aim}${isMet ? "" : ", missed"} |`);
}

/** By the clock, from the first sample to the last. */
function printPace(name: string, { seconds, elapsedSeconds }: Summary, detail = ""): void {
  const pace = seconds / elapsedSeconds;
  printRow(name, `${pace.toFixed(2)} × real time${detail}`, "1 or more", pace >= 1);
}

function shareDelivered(packetsOk: number, packetsSent: number): string {
  return `, ${((100 * packetsOk) / packetsSent).toFixed(1)} % of packets`;
}

async function hackRfRate(): Promise<void> {
  const [sent, heard] = ["sent", "heard"].map((name) => join(folder, `${name}.sigmf-meta`));
  const send = `tx --set chipRate=10M --rate 20M --format cs8 --duration 4 ${QUIET} --to`;
  printPace("`tx`, `hsdpa` at 10 Mchip/s and 20 Msps", summaryOf(await launch(send, [devNull])));
  const { packetsSent } = summaryOf(await launch(send, [sent]));
  await launch(`channel ${MOBILE} --snr 12 --format cs8 --from`, [sent, "--to", heard]);
  const received = summaryOf(await launch(`rx ${QUIET} --from`, [heard]));
  printPace("`rx` of that, after `veha` at 12 dB", received, shareDelivered(received.packetsOk, packetsSent));
}

async function terminals(): Promise<void> {
  const keys = Object.entries(TERMINALS_APART).map(([key, value]) => `--set emulator.${key}=${value}`);
  for (const profile of ["mccdma-down", "mccdma-up", "ofdm-uplink", "array-uplink"]) {
    const summary = summaryOf(
      await launch(`link --profile ${profile} ${keys.join(" ")} --fast --duration 8 ${QUIET}`),
    );
    printPace(`\`link\`, \`${profile}\``, summary, shareDelivered(summary.packetsOk, summary.packetsSent));
  }
}

async function firstPacket(): Promise<void> {
  const input = join(folder, "message");
  writeFileSync(input, "one packet\n");
  const times: number[] = [];
  while (times.length < LAUNCHES) {
    const { firstOutputSeconds, lines } = await launch("link --monitor 127.0.0.1:0 --output - --input", [
      input,
    ]);
    if (!lines.includes("one packet")) throw new Error("the packet did not arrive");
    times.push(firstOutputSeconds);
  }
  const median = times.sort((a, b) => a - b)[LAUNCHES >> 1];
  printRow(
    `First packet after launch, median of ${LAUNCHES}`,
    `${median.toFixed(2)} s`,
    "under 1 s",
    median < 1,
  );
}

async function pauses(): Promise<void> {
  const words = `link ${MOBILE} --duration ${STREAMING_SECONDS} --log-level debug ${QUIET}`;
  const run = await launch(words, [], ["--trace-gc"]);
  const collections = run.lines.map((line) => /^\[(\S+)\] .* MB, ([\d.]+) \//.exec(line));
  const mainThread = collections.find(Boolean)?.[1]; // it collects before any other exists
  const start = run.lines.findIndex((line) => line.includes("the stages are ready"));
  const end = run.lines.findIndex((line) => line.includes("last frame arrived"));
  if (start < 0 || end < 0 || mainThread === undefined)
    throw new Error("the log does not show when streaming began and ended");
  const pausesMs = collections
    .slice(start, end)
    .flatMap((match) => (match && match[1] !== mainThread ? Number(match[2]) : []))
    .sort((a, b) => b - a);
  const [longest = 0] = pausesMs;
  const median = pausesMs[pausesMs.length >> 1] ?? 0;
  const tooLong = pausesMs.filter((ms) => ms > 2).length;
  printRow(
    `Longest garbage collection in a signal thread, in ${STREAMING_SECONDS} s`,
    `${longest.toFixed(1)} ms; median ${median.toFixed(1)} ms, ${tooLong} of ${pausesMs.length} over 2 ms; ${summaryOf(run).overruns} overruns`,
    "2 ms or less",
    tooLong === 0,
  );
}

/** The aim allows the memory a tenth, by which equal runs differ. */
async function printGrowth(name: string, runAt: (scale: number) => Promise<Launch>): Promise<void> {
  const [short, long] = [await runAt(1), await runAt(10)];
  const ratio = long.seconds / short.seconds;
  const result = `${ratio.toFixed(1)} × the time; ${short.peakMiB.toFixed(0)} → ${long.peakMiB.toFixed(0)} MiB`;
  const isMet = ratio <= 11 && long.peakMiB <= 1.1 * short.peakMiB;
  printRow(`Ten times the ${name}`, result, "11 or less; memory within 10 %", isMet);
}

async function scaling(): Promise<void> {
  const [input, output] = ["input", "output"].map((name) => join(folder, name));
  await printGrowth("duration of `link --fast`", (scale) =>
    launch(`link --fast --duration ${2 * scale} ${QUIET}`),
  );
  await printGrowth("file through `link --fast`", (scale) => {
    writeFileSync(input, Buffer.alloc(5e5 * scale, "chipweave"));
    return launch(`link --fast ${QUIET} --input`, [input, "--output", output]);
  });
  await printGrowth("frames of a `sweep`", (scale) =>
    launch(`sweep --scheme ci-dscdma --set eq=fde --ebn0 4 --frames ${1000 * scale} --json`),
  );
}

const MEASUREMENTS: Record<string, () => Promise<void>> = {
  rate: hackRfRate,
  terminals,
  launch: firstPacket,
  pauses,
  scaling,
};

try {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(MEASUREMENTS);
  if (names.every((name) => Object.hasOwn(MEASUREMENTS, name))) {
    console.log(`${cpus()[0]?.model}, Node ${process.version}, ${availableParallelism()} cores\n`);
    console.log("| Measure | Result | Aim |\n| --- | --- | --- |");
    for (const name of names) await MEASUREMENTS[name]();
  } else {
    console.error(`no such measurement; choose from ${Object.keys(MEASUREMENTS).join(", ")}`);
    process.exitCode = 2;
  }
} finally {
  rmSync(folder, { recursive: true });
}
