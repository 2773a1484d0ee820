import {
  type Answer,
  type ArrayFrame,
  CLOSE_RUN_ENDED,
  decodeArray,
  type Hello,
  PROTOCOL_VERSION,
  type Request,
  type RequestId,
  type RunState,
  type ServerMessage,
  SOCKET_PATH,
  type Status,
} from "../src/monitor/protocol.js";

export type Outage = "ended" | "lost" | "incompatible";

export interface ConnectionListener {
  onHello(hello: Hello): void;
  onRun(state: RunState): void;
  onStatus(status: Status): void;
  onArray(array: ArrayFrame): void;
  onOutage(outage: Outage): void;
}

const RETRY_MS = 1000;
const NO_CONNECTION: Answer = { type: "error", message: "there is no connection to the run" };

/** Talks to the server that the page came from, and to each that takes its place. */
export class Connection {
  private readonly waiting = new Map<RequestId | undefined, (answer: Answer) => void>();
  private socket: WebSocket;
  private nextId = 0;

  constructor(private readonly listener: ConnectionListener) {
    this.socket = this.open(false);
  }

  /** Never rejects: a lost connection is an error like any other. */
  ask(request: Request): Promise<Answer> {
    if (this.socket.readyState !== WebSocket.OPEN) return Promise.resolve(NO_CONNECTION);
    const id = this.nextId++;
    this.socket.send(JSON.stringify({ ...request, id }));
    return new Promise((resolve) => this.waiting.set(id, resolve));
  }

  private open(isRetry: boolean): WebSocket {
    const { listener, waiting } = this;
    // Relative to the page, so that it also works below a proxy's path. The query holds the token.
    const url = new URL(`.${SOCKET_PATH}${location.search}`, location.href);
    const socket = new WebSocket(url.href.replace(/^http/, "ws"));
    socket.binaryType = "arraybuffer";
    let isGreeted = false;
    let isCompatible = true;

    socket.onmessage = ({ data }: MessageEvent<string | ArrayBuffer>) => {
      if (typeof data !== "string") {
        const array = decodeArray(data);
        if (array) listener.onArray(array);
        return;
      }
      const message: ServerMessage = JSON.parse(data);
      if (message.type === "status") listener.onStatus(message);
      if (message.type === "run") listener.onRun(message);
      if (message.type === "done" || message.type === "error") {
        waiting.get(message.id)?.(message);
        waiting.delete(message.id);
      }
      if (message.type !== "hello") return;
      isGreeted = true;
      isCompatible = message.protocol === PROTOCOL_VERSION;
      if (isCompatible) listener.onHello(message);
      else socket.close();
    };
    socket.onclose = ({ code }) => {
      for (const resolve of waiting.values()) resolve(NO_CONNECTION);
      waiting.clear();
      if (!isCompatible) return listener.onOutage("incompatible");
      if (isGreeted || !isRetry) listener.onOutage(code === CLOSE_RUN_ENDED ? "ended" : "lost");
      setTimeout(() => {
        this.socket = this.open(true);
      }, RETRY_MS);
    };
    return socket;
  }
}
