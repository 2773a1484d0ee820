// From a datagram into `chipweave link` to the same datagram out, over loopback and in real time.
// node dist/bench/latency.js [SECONDS [FLAGS OF LINK…]]
import { spawn } from "node:child_process";
import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { cpus } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath, pathToFileURL } from "node:url";

const LOOPBACK = "127.0.0.1";
const LIMIT_MS = 20;
const WARM_UP_MS = 2000;
const DRAIN_MS = 1000;
/** No multiple of a frame, so that datagrams meet every phase of it. */
const INTERVAL_MS = 11;
const SIZES_BYTES = [4, 200, 600, 1400];

async function boundSocket(): Promise<Socket> {
  const socket = createSocket("udp4").bind(0, LOOPBACK);
  await once(socket, "listening");
  return socket;
}

function quantileMs(delaysMs: readonly number[], share: number): number {
  return delaysMs.toSorted((a, b) => a - b)[Math.ceil(share * delaysMs.length) - 1];
}

function row(name: string, delaysMs: readonly number[]): string {
  const cells = [0.5, 0.99, 1].map((share) => quantileMs(delaysMs, share).toFixed(1).padStart(11));
  return name.padEnd(12) + String(delaysMs.length).padStart(10) + cells.join("");
}

/** Datagram k has size k modulo the sizes. One that never arrives has an infinite delay. */
async function measureDelaysMs(socket: Socket, port: number, seconds: number): Promise<number[]> {
  const sentMs: number[] = [];
  const delaysMs: number[] = [];
  socket.on("message", (datagram) => {
    const k = datagram.readUInt32LE();
    delaysMs[k] = performance.now() - sentMs[k];
  });
  const timedFromMs = performance.now() + WARM_UP_MS;
  for (let k = 0; performance.now() < timedFromMs + 1000 * seconds; k++) {
    const datagram = Buffer.alloc(SIZES_BYTES[k % SIZES_BYTES.length]);
    datagram.writeUInt32LE(k);
    delaysMs[k] = Number.POSITIVE_INFINITY;
    sentMs[k] = performance.now();
    socket.send(datagram, port, LOOPBACK);
    await sleep(INTERVAL_MS);
  }
  await sleep(DRAIN_MS);
  return delaysMs.slice(sentMs.findIndex((ms, k) => ms >= timedFromMs && k % SIZES_BYTES.length === 0));
}

async function main([seconds = "15", ...flags]: readonly string[]): Promise<void> {
  const [socket, spare] = [await boundSocket(), await boundSocket()];
  const { port } = spare.address();
  await once(spare.close(), "close");
  const command = fileURLToPath(new URL("../../bin/chipweave.js", import.meta.url));
  const ends = ["--input", `udp:${LOOPBACK}:${port}`, "--output", `udp:${LOOPBACK}:${socket.address().port}`];
  const link = spawn(process.execPath, [command, "link", ...ends, "--log-level", "debug", ...flags], {
    stdio: ["ignore", "inherit", "pipe"],
  });
  const ended = once(link, "exit");
  let log = "";
  await new Promise((resolve, reject) => {
    link.stderr.on("data", (text) => {
      log += text;
      if (log.includes("the stages are ready")) resolve(undefined);
    });
    link.on("close", () => reject(new Error(`the link did not start: ${log}`)));
  });
  const delaysMs = await measureDelaysMs(socket, port, Number(seconds));
  link.kill("SIGINT");
  await ended;
  socket.close();

  console.log(`\n${cpus()[0]?.model}, ${cpus().length} cores, Node ${process.version}`);
  console.log("size         datagrams  median ms    99 % ms   worst ms");
  for (const [index, bytes] of SIZES_BYTES.entries()) {
    const own = delaysMs.filter((_, k) => k % SIZES_BYTES.length === index);
    console.log(row(`${bytes} bytes`, own));
  }
  console.log(row("all", delaysMs));
  if (quantileMs(delaysMs, 0.99) < LIMIT_MS) return;
  console.log(`The 99th percentile is not under ${LIMIT_MS} ms.`);
  process.exitCode = 1;
}

// main.js loads every file in this folder.
if (import.meta.url === pathToFileURL(process.argv[1]).href) await main(process.argv.slice(2));
