import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import { InputError } from "../common/errors.js";
import { Arena } from "../dsp/arena.js";
import type { RunDescription, Snapshot, SnapshotFeed } from "../link/snapshot.js";
import { MAX_WATCHED_SLOTS } from "../link/watch/memory.js";
import { ArrayAnalyser } from "./arrays.js";
import { Client, type Result } from "./client.js";
import { History } from "./history.js";
import {
  CLOSE_RUN_ENDED,
  encodeArray,
  PROTOCOL_VERSION,
  type Request,
  type RunState,
  type ServerMessage,
  SPECTRUM_HISTORY_SECONDS,
} from "./protocol.js";
import { StatusLog } from "./statuses.js";
import type { Helm } from "./steering.js";

export const MAX_CLIENTS = 64;
const MAX_WAITING_ORDERS = 16;
const SPECTRUM_STEP_SECONDS = 0.1;

function textOf(message: ServerMessage): string {
  return JSON.stringify(message);
}

/** The connected clients: what they are told of a feed, and what they ask of its helm. */
export class Audience {
  private readonly clients = new Set<Client>();
  private readonly arena = new Arena();
  private readonly analyser = new ArrayAnalyser(this.arena);
  private readonly statuses = new StatusLog();
  private readonly unsubscribe: () => void;
  private spectra = new History<Uint8Array>(SPECTRUM_HISTORY_SECONDS, SPECTRUM_STEP_SECONDS);
  private run: RunDescription;
  private runText = "";
  private orders: Promise<unknown> = Promise.resolve();
  private waitingOrders = 0;

  constructor(
    private readonly feed: SnapshotFeed,
    private readonly helm: Helm,
  ) {
    this.run = feed.description;
    this.unsubscribe = feed.subscribe((snapshot) => this.publish(snapshot));
  }

  get isFull(): boolean {
    return this.clients.size >= MAX_CLIENTS;
  }

  admit(socket: WebSocket, stream: Duplex): void {
    const client: Client = new Client(socket, stream, (request) => this.obey(client, request));
    this.clients.add(client);
    socket.on("close", () => {
      this.clients.delete(client);
      this.updateWishes();
    });
    this.updateWishes();
    client.runText = this.runText;
    const hello = textOf({
      type: "hello",
      protocol: PROTOCOL_VERSION,
      ...this.state(),
      history: this.statuses.items(),
    });
    client.send([hello, ...this.spectra.items()]);
  }

  /** Stops watching, lets a recording be completed, and tells each client that the run is over. */
  async dismiss(): Promise<void> {
    this.unsubscribe();
    await this.orders;
    for (const { socket } of this.clients) socket.close(CLOSE_RUN_ENDED, "the run has ended");
    this.clients.clear();
    this.arena.release();
  }

  private state(): RunState {
    return { run: this.run, ...this.helm.state() };
  }

  private updateWishes(): void {
    this.helm.watch(new Set([...this.clients].map(({ slot }) => slot)));
  }

  private async obey(client: Client, request: Request): Promise<Result> {
    if (request.type === "save") return { recording: await this.inTurn(() => this.helm.save()) };
    if (request.type === "set") {
      await this.inTurn(async () => {
        await this.helm.set(request.values);
        this.announceRun();
      });
      return {};
    }
    const slots = Math.min(this.run.slots.length, MAX_WATCHED_SLOTS);
    if (request.slot >= slots)
      throw new InputError(`slot must be from 0 to ${slots - 1}, got ${request.slot}`);
    client.slot = request.slot;
    this.updateWishes();
    return {};
  }

  /** Orders of all clients are carried out one after the other. */
  private inTurn<Value>(order: () => Promise<Value>): Promise<Value> {
    if (this.waitingOrders >= MAX_WAITING_ORDERS)
      throw new InputError("too many requests are waiting; try again");
    this.waitingOrders++;
    const outcome = this.orders.then(order).finally(() => this.waitingOrders--);
    this.orders = outcome.catch(() => {});
    return outcome;
  }

  private announceRun(): void {
    const before = this.run;
    this.run = this.feed.description;
    if (this.run.setup !== before.setup) this.statuses.restart();
    if (this.run.sampleRateHz !== before.sampleRateHz)
      this.spectra = new History(SPECTRUM_HISTORY_SECONDS, SPECTRUM_STEP_SECONDS);
    this.runText = textOf({ type: "run", ...this.state() });
    for (const client of this.clients) {
      if (client.slot >= this.run.slots.length) client.slot = 0;
      if (client.keepsUp) this.tell(client, []);
    }
    this.updateWishes();
  }

  /** A client that has fallen behind learns of a change before it gets anything of the changed run. */
  private tell(client: Client, messages: readonly (string | Uint8Array)[]): void {
    client.send(client.runText === this.runText ? messages : [this.runText, ...messages]);
    client.runText = this.runText;
  }

  private publish(snapshot: Snapshot): void {
    const { analyser, run } = this;
    const status = this.statuses.add(run, snapshot);
    this.spectra.advance(snapshot.seconds);
    const ready = [...this.clients].filter(({ keepsUp }) => keepsUp);
    if (ready.length === 0) return;
    const spectra = analyser.spectraOf(run, snapshot).map(encodeArray);
    this.spectra.advance(snapshot.seconds, spectra[0]);
    const forAll = [textOf({ type: "status", ...status }), ...spectra];
    for (const slot of new Set(ready.map((client) => client.slot))) {
      const messages = [...forAll, ...analyser.slotArraysOf(run, snapshot, slot).map(encodeArray)];
      for (const client of ready) if (client.slot === slot) this.tell(client, messages);
    }
  }
}
