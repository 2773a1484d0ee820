import {
  type ArrayFrame,
  CLOSE_RUN_ENDED,
  decodeArray,
  type Hello,
  PROTOCOL_VERSION,
  type ServerMessage,
  SOCKET_PATH,
  type Status,
} from "../src/monitor/protocol.js";

export type Outage = "ended" | "lost" | "incompatible";

export interface ConnectionListener {
  onHello(hello: Hello): void;
  onStatus(status: Status): void;
  onArray(array: ArrayFrame): void;
  onOutage(outage: Outage): void;
}

const RETRY_MS = 1000;

/** Listens to the server that the page came from, and to each that takes its place. */
export function stayConnected(listener: ConnectionListener, isRetry = false): void {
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
    if (message.type !== "hello") return;
    isGreeted = true;
    isCompatible = message.protocol === PROTOCOL_VERSION;
    if (isCompatible) listener.onHello(message);
    else socket.close();
  };
  socket.onclose = ({ code }) => {
    if (!isCompatible) return listener.onOutage("incompatible");
    if (isGreeted || !isRetry) listener.onOutage(code === CLOSE_RUN_ENDED ? "ended" : "lost");
    setTimeout(() => stayConnected(listener, true), RETRY_MS);
  };
}
