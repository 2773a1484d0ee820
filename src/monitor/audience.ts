import type { RawData, WebSocket } from "ws";
import { Arena } from "../dsp/arena.js";
import type { Snapshot, SnapshotFeed } from "../link/snapshot.js";
import { ArrayAnalyser } from "./arrays.js";
import { History, StatusLog } from "./history.js";
import {
  CLOSE_RUN_ENDED,
  encodeArray,
  PROTOCOL_VERSION,
  type ServerMessage,
  SPECTRUM_HISTORY_SECONDS,
} from "./protocol.js";

export const MAX_CLIENTS = 64;
export const MAX_MESSAGE_BYTES = 16 * 1024;
export const MAX_MESSAGES_PER_SECOND = 100;
/** A client with more than this still unsent misses updates until it catches up. */
export const MAX_BACKLOG_BYTES = 256 * 1024;
const SPECTRUM_STEP_SECONDS = 0.1;
const CLOSE_POLICY_VIOLATION = 1008;

function textOf(message: ServerMessage): string {
  return JSON.stringify(message);
}

function keepsUp(client: WebSocket): boolean {
  return client.readyState === client.OPEN && client.bufferedAmount <= MAX_BACKLOG_BYTES;
}

function refusalOf(data: RawData, isBinary: boolean): string {
  if (isBinary) return "a message must be JSON text, not binary";
  try {
    JSON.parse(data.toString());
    return "the monitor only reports: it takes no messages";
  } catch {
    return "the message is not valid JSON";
  }
}

/** The connected clients, and what they are told of a feed. */
export class Audience {
  private readonly clients = new Set<WebSocket>();
  private readonly feed: SnapshotFeed;
  private readonly arena = new Arena();
  private readonly analyser: ArrayAnalyser;
  private readonly statuses: StatusLog;
  private readonly spectra = new History<Uint8Array>(SPECTRUM_HISTORY_SECONDS, SPECTRUM_STEP_SECONDS);
  private readonly unsubscribe: () => void;

  constructor(feed: SnapshotFeed) {
    this.feed = feed;
    this.analyser = new ArrayAnalyser(this.arena, feed.description);
    this.statuses = new StatusLog(feed.description.packetsPerFrame);
    this.unsubscribe = feed.subscribe((snapshot) => this.publish(snapshot));
  }

  get isFull(): boolean {
    return this.clients.size >= MAX_CLIENTS;
  }

  admit(client: WebSocket): void {
    this.clients.add(client);
    client.on("close", () => this.clients.delete(client));
    this.listenTo(client);
    const history = this.statuses.items();
    client.send(textOf({ type: "hello", protocol: PROTOCOL_VERSION, run: this.feed.description, history }));
    for (const spectrum of this.spectra.items()) client.send(spectrum);
  }

  /** Stops watching, and tells each client that the run is over. */
  dismiss(): void {
    this.unsubscribe();
    for (const client of this.clients) client.close(CLOSE_RUN_ENDED, "the run has ended");
    this.clients.clear();
    this.arena.release();
  }

  private publish(snapshot: Snapshot): void {
    const status = this.statuses.add(snapshot);
    this.spectra.advance(snapshot.seconds);
    const ready = [...this.clients].filter(keepsUp);
    if (ready.length === 0) return;
    const messages: (string | Uint8Array)[] = [textOf({ type: "status", ...status })];
    for (const array of this.analyser.arraysOf(snapshot)) {
      const bytes = encodeArray(array);
      messages.push(bytes);
      if (array.kind === "spectrum") this.spectra.advance(snapshot.seconds, bytes);
    }
    for (const client of ready) for (const message of messages) client.send(message);
  }

  private listenTo(client: WebSocket): void {
    let windowStartMs = performance.now();
    let heard = 0;
    const mayAnswer = (): boolean => {
      if (performance.now() - windowStartMs >= 1000) {
        windowStartMs = performance.now();
        heard = 0;
      }
      if (++heard > 2 * MAX_MESSAGES_PER_SECOND)
        client.terminate(); // it ignores the closing handshake
      else if (heard > MAX_MESSAGES_PER_SECOND)
        client.close(CLOSE_POLICY_VIOLATION, `more than ${MAX_MESSAGES_PER_SECOND} messages a second`);
      return keepsUp(client);
    };
    client.on("message", (data, isBinary) => {
      if (mayAnswer()) client.send(textOf({ type: "error", message: refusalOf(data, isBinary) }));
    });
    client.on("ping", (data) => {
      if (mayAnswer()) client.pong(data);
    });
    client.on("pong", mayAnswer);
  }
}
