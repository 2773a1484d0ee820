import { once } from "node:events";
import {
  createServer,
  type IncomingMessage,
  type Server,
  type ServerResponse,
  STATUS_CODES,
} from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { networkInterfaces } from "node:os";
import type { Duplex } from "node:stream";
import { WebSocketServer } from "ws";
import { InputError } from "../common/errors.js";
import type { SnapshotFeed } from "../link/snapshot.js";
import { formatAddress, MAX_PORT, type MonitorAddress } from "./address.js";
import { Audience, MAX_CLIENTS } from "./audience.js";
import { MAX_MESSAGE_BYTES } from "./client.js";
import { Door, type Refusal } from "./door.js";
import { loadPageFiles, type PageFile } from "./page-files.js";
import { SOCKET_PATH } from "./protocol.js";
import type { Helm } from "./steering.js";

export interface MonitorLog {
  info(message: string): void;
  warn(message: string): void;
  debug(message: string): void;
}

export interface MonitorOptions extends MonitorAddress {
  /** A port that the user chose is never swapped for another. */
  readonly portIsExplicit: boolean;
  readonly log: MonitorLog;
}

export interface Monitor {
  /** The page, with the token if one is needed. */
  readonly url: string;
  close(): Promise<void>;
}

const PORTS_TO_TRY = 100;
/** A browser opens up to six connections for the page's files, beside its WebSocket. */
const MAX_CONNECTIONS = 8 * MAX_CLIENTS;
/** How long clients get to take the news that the run has ended. */
const FAREWELL_MS = 200;
const NOT_FOUND: Refusal = { status: 404, reason: "Not found: the monitor serves only its own page." };
const HEADERS = {
  "Cache-Control": "no-store",
  "Content-Security-Policy":
    "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "no-referrer",
  "X-Content-Type-Options": "nosniff",
};
const LISTEN_FAULTS: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is taken",
  EACCES: "this user may not use the port",
  EADDRNOTAVAIL: "that is not an address of this machine",
  ENOTFOUND: "the host is unknown",
  EAI_AGAIN: "the host is unknown",
};

async function listen(server: Server, { host, port, portIsExplicit, log }: MonitorOptions): Promise<void> {
  const lastPort = portIsExplicit ? port : Math.min(port + PORTS_TO_TRY - 1, MAX_PORT);
  for (let candidate = port; ; candidate++) {
    try {
      await once(server.listen(candidate, host), "listening");
      if (candidate !== port) log.info(`port ${port} is taken, so the monitor uses ${candidate}`);
      return;
    } catch (error) {
      const { code = "", message } = error as NodeJS.ErrnoException;
      if (code === "EADDRINUSE" && candidate < lastPort) continue;
      throw new InputError(
        `the monitor cannot listen on ${formatAddress({ host, port })}: ${LISTEN_FAULTS[code] ?? message}; ` +
          "choose another with --monitor [HOST:]PORT, or use --no-monitor",
      );
    }
  }
}

/** A wildcard cannot be opened, so the URL names one of the addresses that it covers. */
function reachableHost(host: string, boundAddress: string): string {
  if (boundAddress !== "0.0.0.0" && boundAddress !== "::") return host;
  const addresses = Object.values(networkInterfaces()).flat();
  return addresses.find((entry) => entry?.family === "IPv4" && !entry.internal)?.address ?? "127.0.0.1";
}

function targetOf({ url = "" }: IncomingMessage): { path: string; query: URLSearchParams } {
  const [path, query] = url.split("?", 2);
  return { path, query: new URLSearchParams(query) };
}

/** The page's scripts and styles hold nothing of a run, so only the page itself asks for the token. */
function servePage(
  door: Door,
  log: MonitorLog,
): (request: IncomingMessage, response: ServerResponse) => void {
  let files: ReadonlyMap<string, PageFile> | undefined;
  const answerTo = (request: IncomingMessage): Refusal | PageFile => {
    const { path, query } = targetOf(request);
    const refusal = door.checkHeaders(request.headers) ?? (path === "/" ? door.checkToken(query) : undefined);
    if (refusal) return refusal;
    if (request.method !== "GET" && request.method !== "HEAD") return { status: 405, reason: "Use GET." };
    try {
      files ??= loadPageFiles();
    } catch (error) {
      log.warn(`the monitor's page cannot be read: ${(error as Error).message}`);
      return { status: 500, reason: "The page's files are missing: run npm run build." };
    }
    return files.get(path) ?? NOT_FOUND;
  };
  return (request, response) => {
    const answer = answerTo(request);
    if ("body" in answer) {
      response.writeHead(200, { ...HEADERS, "Content-Type": answer.contentType }).end(answer.body);
      return;
    }
    log.debug(`the monitor refused a request. ${answer.reason}`);
    response.writeHead(answer.status, { ...HEADERS, "Content-Type": "text/plain", Allow: "GET, HEAD" });
    response.end(`${answer.reason}\n`);
  };
}

function serveSocket(
  door: Door,
  audience: Audience,
  log: MonitorLog,
): (request: IncomingMessage, socket: Duplex, head: Buffer) => void {
  const sockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: MAX_MESSAGE_BYTES,
    autoPong: false,
  });
  const refusalOf = (request: IncomingMessage): Refusal | undefined => {
    const { path, query } = targetOf(request);
    const refusal = door.checkHeaders(request.headers) ?? door.checkToken(query);
    if (refusal) return refusal;
    if (path !== SOCKET_PATH) return NOT_FOUND;
    return audience.isFull
      ? { status: 503, reason: `The monitor has its ${MAX_CLIENTS} clients.` }
      : undefined;
  };
  return (request, socket, head) => {
    const refusal = refusalOf(request);
    if (refusal) {
      const { status, reason } = refusal;
      log.debug(`the monitor refused a client. ${reason}`);
      socket.on("error", () => socket.destroy());
      socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n\r\n${reason}\n`, () =>
        socket.destroy(),
      );
      return;
    }
    sockets.handleUpgrade(request, socket, head, (client) => {
      client.on("error", (error) => log.debug(`the monitor dropped a client: ${error.message}`));
      audience.admit(client, socket);
    });
  };
}

/** Serves the page and the WebSocket until it is closed. An address that cannot be had is an `InputError`. */
export async function startMonitor(
  feed: SnapshotFeed,
  helm: Helm,
  options: MonitorOptions,
): Promise<Monitor> {
  const { host, log } = options;
  const server = createServer({ keepAlive: true, headersTimeout: 10_000, requestTimeout: 10_000 });
  server.maxConnections = MAX_CONNECTIONS;
  await listen(server, options);

  const { address, port } = server.address() as AddressInfo;
  const door = new Door(host, address);
  const audience = new Audience(feed, helm);
  const connections = new Set<Socket>();
  server.on("connection", (socket) => connections.add(socket.on("close", () => connections.delete(socket))));
  server.on("request", servePage(door, log));
  server.on("upgrade", serveSocket(door, audience, log));
  server.on("error", (error) => log.warn(`the monitor could not take a connection: ${error.message}`));

  const shutDown = async (): Promise<void> => {
    server.removeAllListeners("upgrade");
    await audience.dismiss();
    const deadline = setTimeout(() => {
      for (const socket of connections) socket.destroy();
    }, FAREWELL_MS);
    await new Promise((resolve) => server.close(resolve));
    clearTimeout(deadline);
  };
  let closing: Promise<void> | undefined;
  const query = door.token === undefined ? "" : `?token=${door.token}`;
  return {
    url: `http://${formatAddress({ host: reachableHost(host, address), port })}/${query}`,
    close: () => (closing ??= shutDown()),
  };
}
