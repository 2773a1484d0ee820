// What the monitor costs a link, and how quickly it answers. It reads /proc, so it needs Linux.
// Usage: node dist/bench/monitor.js [SECONDS] [PROFILE]; CHROMIUM names the browser.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import type { Page } from "playwright-core";
import { WebSocket } from "ws";
import type { Hello, ServerMessage, Status } from "../src/monitor/protocol.js";

const EXECUTABLE = fileURLToPath(new URL("../../bin/chipweave.js", import.meta.url));
const CLIENTS = 50;
const COST_TURNS = 15;
/** Long enough to fill the tape. */
const WARM_UP_SECONDS = 7;
/** The page's history grows for this long. */
const HISTORY_SECONDS = 65;
const TICKS_PER_SECOND = 100;
const MIB = 2 ** 20;

interface Link {
  readonly pid: number;
  readonly url: string;
}

function report(name: string, measured: string, target: string, isMet?: boolean): void {
  console.log(
    `${name.padEnd(44)}${measured.padEnd(34)}${target.padEnd(16)}${isMet === undefined ? "" : isMet ? "held" : "MISSED"}`,
  );
  if (isMet === false) process.exitCode = 1;
}

function cpuSeconds({ pid }: Link): number {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

function residentMib({ pid }: Link): number {
  return Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;
}

async function coresOver(link: Link, seconds: number): Promise<number> {
  const before = cpuSeconds(link);
  await sleep(1000 * seconds);
  return (cpuSeconds(link) - before) / seconds;
}

function socketTo({ url }: Link): WebSocket {
  return new WebSocket(`${url.replace("http", "ws")}ws`);
}

function next(socket: WebSocket, isWanted: (message: ServerMessage) => boolean): Promise<ServerMessage> {
  return new Promise((resolve) => {
    socket.on("message", function hear(data, isBinary) {
      const message: ServerMessage | undefined = isBinary ? undefined : JSON.parse(data.toString());
      if (message?.type === "error") throw new Error(message.message);
      if (message === undefined || !isWanted(message)) return;
      socket.off("message", hear);
      resolve(message);
    });
  });
}

async function latestStatus(link: Link): Promise<Status> {
  const socket = socketTo(link);
  const { history } = (await next(socket, ({ type }) => type === "hello")) as Hello;
  socket.close();
  return history[history.length - 1];
}

/** Open and closed in turns, since a machine's speed drifts by more than the page costs. */
async function measureCost(link: Link, page: Page, seconds: number): Promise<void> {
  const coresAt = async (url: string): Promise<number> => {
    await page.goto(url);
    await sleep(1000);
    return coresOver(link, seconds / (2 * COST_TURNS));
  };
  const costs: number[] = [];
  while (costs.length < COST_TURNS) {
    const closed = await coresAt("about:blank");
    costs.push((await coresAt(link.url)) - closed);
  }
  const cost = 100 * costs.sort((a, b) => a - b)[COST_TURNS >> 1];
  report("One page's cost to the link", `median ${cost.toFixed(1)} % of a core`, "under 5 %", cost < 5);
}

async function measurePage(link: Link, seconds: number): Promise<void> {
  const { chromium } = await import("playwright-core");
  const executablePath = process.env.CHROMIUM ?? "/usr/bin/chromium";
  const browser = await chromium.launch({ executablePath, args: ["--disable-background-networking"] });
  try {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    const session = await page.context().newCDPSession(page);
    const heapMib = async (): Promise<number> => {
      await session.send("HeapProfiler.collectGarbage");
      const { usedSize, backingStorageSize } = await session.send("Runtime.getHeapUsage");
      return (usedSize + backingStorageSize) / MIB;
    };
    const pageSeconds = async (): Promise<number> =>
      (await session.send("Performance.getMetrics")).metrics.find(({ name }) => name === "ProcessTime")
        ?.value ?? Number.NaN;
    await session.send("Performance.enable");
    await page.goto(link.url);
    await sleep(1000 * Math.min(HISTORY_SECONDS, Math.max(seconds, WARM_UP_SECONDS)));
    const [firstMib, firstSeconds] = [await heapMib(), await pageSeconds()];
    await sleep(1000 * seconds);
    const pageCores = ((await pageSeconds()) - firstSeconds) / seconds;
    const lastMib = await heapMib();
    report("The page's own process", `${(100 * pageCores).toFixed(0)} % of a core`, "");
    const isFlat = seconds < HISTORY_SECONDS ? undefined : lastMib - firstMib < 1;
    report(
      `The page's heap over ${seconds} s`,
      `${firstMib.toFixed(1)} to ${lastMib.toFixed(1)} MiB`,
      "within 1 MiB",
      isFlat,
    );
    await measureCost(link, page, seconds / 5);
  } finally {
    await browser.close();
  }
}

async function measureCrowd(link: Link, seconds: number): Promise<void> {
  const sockets = Array.from({ length: CLIENTS }, () => socketTo(link));
  await Promise.all(sockets.map((socket) => once(socket, "open")));
  sockets[0].pause();
  // The collector saws up and down, so the lowest of several readings is compared.
  const floorMib = async (spanSeconds: number): Promise<number> => {
    const readings: number[] = [];
    while (readings.length < 4 * spanSeconds) readings.push(await sleep(250).then(() => residentMib(link)));
    return Math.min(...readings);
  };
  await sleep(1000 * Math.max(WARM_UP_SECONDS, seconds / 2));
  const before = await latestStatus(link);
  let updates = 0;
  sockets[1].on("message", (_, isBinary) => {
    if (!isBinary) updates++;
  });
  const startMs = performance.now();
  const [firstMib, lastMib] = [await floorMib(seconds / 2), await floorMib(seconds / 2)];
  const rate = (1000 * updates) / (performance.now() - startMs);
  const overruns = (await latestStatus(link)).overruns - before.overruns;
  report(`Updates a second, with ${CLIENTS} clients`, rate.toFixed(1), "20 ± 1", Math.abs(rate - 20) <= 1);
  report(`Overruns, with ${CLIENTS} clients`, String(overruns), "0", overruns === 0);
  report(
    `The link's memory, with ${CLIENTS} clients`,
    `${firstMib.toFixed(0)} to ${lastMib.toFixed(0)} MiB`,
    "within 5 MiB",
    lastMib - firstMib < 5,
  );
  for (const socket of sockets) socket.terminate();
}

/** From the request to the first update after its answer. */
async function measureControl(link: Link, key: string, values: readonly unknown[]): Promise<void> {
  const socket = socketTo(link);
  await once(socket, "open");
  const delaysMs: number[] = [];
  for (let n = 0; n < 10; n++) {
    await sleep(307);
    const startMs = performance.now();
    let isDone = false;
    socket.send(JSON.stringify({ type: "set", values: { [key]: values[n % values.length] } }));
    await next(socket, ({ type }) => {
      isDone ||= type === "done";
      return isDone && type === "status";
    });
    delaysMs.push(performance.now() - startMs);
  }
  socket.close();
  delaysMs.sort((a, b) => a - b);
  report(
    `A change of ${key}`,
    `median ${delaysMs[5].toFixed(0)} ms, worst ${delaysMs[9].toFixed(0)} ms`,
    "within 200 ms",
    delaysMs[9] <= 200,
  );
}

async function main(seconds: number, profile: string): Promise<void> {
  if (!(seconds > 0)) throw new RangeError("SECONDS must be a number above 0");
  const flags = ["--profile", profile, "--channel", "veha", "--monitor", "0"];
  const child = spawn(process.execPath, [EXECUTABLE, "link", ...flags], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  try {
    const url = await new Promise<string>((resolve, reject) => {
      child.stderr.on("data", (line) => {
        const [address] = /http:\/\/[\d.:]+\//.exec(String(line)) ?? [];
        if (address) resolve(address);
      });
      child.on("exit", () => reject(new Error(`chipweave link ${flags.join(" ")} has ended`)));
    });
    const link = { pid: child.pid as number, url };
    await sleep(1000 * WARM_UP_SECONDS);
    await measurePage(link, seconds);
    await measureCrowd(link, seconds / 5);
    await measureControl(link, "emulator.snr", [15, 20]);
    await measureControl(link, "profile", [profile]);
  } finally {
    child.kill();
  }
}

// bench/main.ts loads every file of this folder.
if (process.argv[1] === fileURLToPath(import.meta.url))
  await main(Number(process.argv[2] ?? 600), process.argv[3] ?? "hsdpa");
