import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import type { Answer, Request } from "./protocol.js";
import { parseMessage } from "./requests.js";

export const MAX_MESSAGE_BYTES = 16 * 1024;
export const MAX_MESSAGES_PER_SECOND = 100;
/** A client with more than this still unsent misses updates until it catches up. */
const MAX_BACKLOG_BYTES = 256 * 1024;
/** Answers are never skipped, so a client that lets this much pile up is dropped. */
const HOPELESS_BACKLOG_BYTES = 16 * MAX_BACKLOG_BYTES;
const CLOSE_POLICY_VIOLATION = 1008;

export type Result = Omit<Extract<Answer, { type: "done" }>, "type" | "id">;

/** One WebSocket, held to its limits. */
export class Client {
  /** The slot whose arrays it gets. */
  slot = 0;
  /** The last description of the run that it was sent. */
  runText = "";
  private windowStartMs = performance.now();
  private heard = 0;

  /** What `obey` throws is the client's refusal. */
  constructor(
    readonly socket: WebSocket,
    private readonly stream: Duplex,
    private readonly obey: (request: Request) => Promise<Result>,
  ) {
    socket.on("message", (data, isBinary) => {
      if (this.mayAnswer()) void this.answer(isBinary ? undefined : data.toString());
    });
    socket.on("ping", (data) => {
      if (this.mayAnswer() && this.keepsUp) socket.pong(data);
    });
    socket.on("pong", () => this.mayAnswer());
  }

  get keepsUp(): boolean {
    return this.socket.readyState === this.socket.OPEN && this.socket.bufferedAmount <= MAX_BACKLOG_BYTES;
  }

  /** In one write to the system. */
  send(messages: readonly (string | Uint8Array)[]): void {
    this.stream.cork();
    for (const message of messages) this.socket.send(message);
    this.stream.uncork();
  }

  private async answer(text: string | undefined): Promise<void> {
    const parsed =
      text === undefined ? { fault: "a message must be JSON text, not binary" } : parseMessage(text);
    const id = "id" in parsed ? parsed.id : undefined;
    let answer: Answer;
    try {
      answer =
        "fault" in parsed
          ? { type: "error", id, message: parsed.fault }
          : { type: "done", id, ...(await this.obey(parsed.request)) };
    } catch (error) {
      answer = { type: "error", id, message: (error as Error).message };
    }
    if (this.socket.bufferedAmount > HOPELESS_BACKLOG_BYTES) this.socket.terminate();
    else this.send([JSON.stringify(answer)]);
  }

  private mayAnswer(): boolean {
    const { socket } = this;
    if (performance.now() - this.windowStartMs >= 1000) {
      this.windowStartMs = performance.now();
      this.heard = 0;
    }
    if (++this.heard > 2 * MAX_MESSAGES_PER_SECOND)
      socket.terminate(); // it ignores the closing handshake
    else if (this.heard > MAX_MESSAGES_PER_SECOND)
      socket.close(CLOSE_POLICY_VIOLATION, `more than ${MAX_MESSAGES_PER_SECOND} messages a second`);
    return socket.readyState === socket.OPEN;
  }
}
