import { once } from "node:events";
import { request } from "node:http";
import { expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
// The built server, since it serves the compiled page that lies beside it.
import { startMonitor } from "../../dist/src/monitor/server.js";
import { MAX_CLIENTS } from "../../src/monitor/audience.js";
import { MAX_MESSAGE_BYTES, MAX_MESSAGES_PER_SECOND } from "../../src/monitor/client.js";
import { decodeArray } from "../../src/monitor/protocol.js";
import { idleHelm, MockFeed, packetsOf, quietLog } from "./mock-feed.js";

const PATIENTLY = { timeout: 60_000, interval: 5 };

async function start(options = {}) {
  const feed = new MockFeed();
  const settings = { host: "127.0.0.1", port: 0, portIsExplicit: true, log: quietLog, ...options };
  const monitor = await startMonitor(feed, idleHelm, settings);
  onTestFinished(() => monitor.close());
  return { feed, monitor, port: Number(new URL(monitor.url).port) };
}

async function get(port: number, path: string, headers = {}, method = "GET") {
  const [response] = await once(
    request({ host: "127.0.0.1", port, path, headers, method }).end(),
    "response",
  );
  return {
    status: response.statusCode,
    headers: response.headers,
    body: (await response.toArray()).join(""),
  };
}

async function connect(port: number, path = "/ws", headers = {}) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}${path}`, { headers });
  const messages = [];
  socket.on("message", (data: Buffer, isBinary) =>
    messages.push(isBinary ? decodeArray(new Uint8Array(data).buffer) : JSON.parse(String(data))),
  );
  await once(socket, "open");
  const hears = (count: number) => vi.waitUntil(() => messages.length >= count, PATIENTLY);
  await hears(1);
  return { socket, messages, hears };
}

test("a client gets a hello, then a status and the arrays of each snapshot, then the end", async () => {
  const { feed, monitor, port } = await start();
  const { socket, messages, hears } = await connect(port);
  feed.step({ snrDb: Number.NaN });
  await hears(6);
  expect(messages).toMatchObject([
    { type: "hello", protocol: 2, run: feed.description, history: [] },
    { type: "status", seconds: 0.05, locked: true, snrDb: null, cfoHz: -61e3 },
    { kind: "spectrum", seconds: 0.05, start: -3.84e6, step: 15e3, values: { length: 512 } },
    { kind: "symbols", values: { length: 960 } },
    { kind: "impulseResponse" },
    { kind: "frequencyResponse" },
  ]);
  expect(messages[1]).not.toHaveProperty("samples");
  const [[code]] = await Promise.all([once(socket, "close"), monitor.close()]);
  expect(code).toBe(1001);
  expect(feed.listeners.size).toBe(0);
});

test("a late joiner gets the last minute, and spectra only of the time that somebody watched", async () => {
  const { feed, port } = await start();
  for (let n = 0; n < 2001; n++) feed.step();
  const first = await connect(port);
  const { history } = first.messages[0];
  expect(history.at(0).seconds).toBeCloseTo(40.2, 0);
  expect(history.at(-1).seconds).toBe(100.05);
  expect(history.length).toBeLessThanOrEqual(302);
  feed.step();
  await first.hears(6);
  expect(first.messages[1].type).toBe("status");
  const second = await connect(port);
  await second.hears(2);
  expect(second.messages[1]).toEqual(first.messages[2]);
});

test("a client that stops reading is skipped, holds nobody up, and resumes", async () => {
  const { feed, port } = await start();
  const [slow, quick] = [await connect(port), await connect(port)];
  const symbols = { re: new Float32Array(2048), im: new Float32Array(2048) };
  const statusesOf = ({ messages }) => messages.filter(({ type }) => type === "status");
  slow.socket.pause();
  const steps = 2000; // 42 MB, far beyond the system's socket buffers
  for (let n = 1; n <= steps; n++) {
    feed.step({ packets: packetsOf(symbols) });
    while (quick.messages.length < 1 + 5 * n) await once(quick.socket, "message");
  }
  slow.socket.resume();
  await vi.waitUntil(() => feed.step() && statusesOf(slow).at(-1)?.seconds > steps / 20, PATIENTLY);
  expect(statusesOf(slow).length).toBeLessThan(steps / 2);
});

test("only the page's own files are served", async () => {
  const { port } = await start();
  const page = await get(port, "/");
  expect(page.body).toContain("<title>");
  expect(page.headers["content-security-policy"]).toContain("default-src 'self'");
  expect((await get(port, "/src/monitor/protocol.js")).headers["content-type"]).toMatch(/javascript/);
  const outside = [
    "/../package.json",
    "/web/%2e%2e/.sources",
    "/src/monitor/door.js",
    "/vendor/ws",
    "//",
    "/%",
  ];
  for (const path of outside) expect((await get(port, path)).status, path).toBe(404);
  expect((await get(port, "/", {}, "POST")).status).toBe(405);
  await expect(connect(port, "/other")).rejects.toThrow("404");
});

test("a foreign Host or Origin is refused, and a tunnel's port is not", async () => {
  const { port } = await start();
  const foreign = [
    { host: `rebound.example:${port}` },
    { host: "127.0.0.1.example" },
    { origin: "http://other.example" },
    { origin: `http://127.0.0.1:${port + 1}` },
    { origin: "null" },
  ];
  for (const headers of foreign) {
    expect((await get(port, "/", headers)).status).toBe(403);
    await expect(connect(port, "/ws", headers)).rejects.toThrow("403");
  }
  const tunnelled = await connect(port, "/ws", { host: "localhost:9000", origin: "http://localhost:9000" });
  expect(tunnelled.messages[0].type).toBe("hello");
});

test("beyond loopback the page and the socket need the token of the URL", async () => {
  const { monitor, port } = await start({ host: "0.0.0.0" });
  const { search, hostname } = new URL(monitor.url);
  expect(search).toMatch(/^\?token=[\w-]{24}$/);
  expect(hostname).not.toBe("0.0.0.0");
  for (const query of ["", "?token=", `?token=${"x".repeat(24)}`]) {
    expect((await get(port, `/${query}`)).status).toBe(403);
    await expect(connect(port, `/ws${query}`)).rejects.toThrow("403");
  }
  expect((await get(port, `/${search}`)).status).toBe(200);
  expect((await get(port, `/${search}`, { host: "rebound.example" })).status).toBe(403);
  expect((await connect(port, `/ws${search}`)).messages[0].type).toBe("hello");
});

test("malformed, oversized and too frequent messages are refused, and the others go on", async () => {
  const { feed, port } = await start();
  const [malformed, oversized, chatty] = [await connect(port), await connect(port), await connect(port)];
  malformed.socket.send("{");
  await malformed.hears(2);
  expect(malformed.messages[1]).toEqual({ type: "error", message: expect.stringMatching(/not valid JSON/) });
  oversized.socket.send("x".repeat(MAX_MESSAGE_BYTES + 1));
  expect((await once(oversized.socket, "close"))[0]).toBe(1009);
  const clock = vi.spyOn(performance, "now").mockReturnValue(0);
  onTestFinished(() => clock.mockRestore());
  for (let n = 0; n <= MAX_MESSAGES_PER_SECOND; n++) chatty.socket.send("{}");
  expect((await once(chatty.socket, "close"))[0]).toBe(1008);
  feed.step();
  await malformed.hears(3);
  expect(malformed.messages[2].type).toBe("status");
});

test("the number of clients is limited, and a place that is left is free again", async () => {
  const { port } = await start();
  const clients = await Promise.all(Array.from({ length: MAX_CLIENTS }, () => connect(port)));
  await expect(connect(port)).rejects.toThrow("503");
  clients[0].socket.close();
  expect((await vi.waitFor(() => connect(port), PATIENTLY)).messages[0].type).toBe("hello");
});

test("a port that is taken gives way to the next, unless the user chose it", async () => {
  const { port } = await start();
  const refusal = { name: "InputError", message: expect.stringMatching(/port is taken.*--no-monitor/) };
  await expect(start({ port })).rejects.toMatchObject(refusal);
  const info = vi.fn();
  const next = await start({ port, portIsExplicit: false, log: { ...quietLog, info } });
  expect(next.port).toBeGreaterThan(port);
  expect(info).toHaveBeenCalledWith(`port ${port} is taken, so the monitor uses ${next.port}`);
});
