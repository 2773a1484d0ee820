// The pipe to a driver's process. Node's own belong to an event loop, which a stage's thread does not run.
import { koffi, loadFirst } from "./native.js";

const IS_MAC = process.platform === "darwin";
const AF_UNIX = 1;
const SOCK_STREAM = 1;
const SOCK_CLOEXEC = IS_MAC ? 0 : 0x80000;
const MSG_DONTWAIT = IS_MAC ? 0x80 : 0x40;
const POLL_EVENTS = { read: 1, write: 4 } as const;

type Transfer = (descriptor: number, address: number, bytes: number, flags: number) => number;

interface Libc {
  socketpair(domain: number, type: number, protocol: number, out: Int32Array): number;
  poll(request: Int32Array, count: number, timeoutMs: number): number;
  readonly read: Transfer;
  readonly write: Transfer;
}

let bound: Libc | undefined;

function libc(): Libc {
  if (bound !== undefined) return bound;
  const library = loadFirst(["libc.so.6", "libSystem.B.dylib", "libc.so"]);
  if (library === undefined) throw new Error(`radios are not supported on ${process.platform}`);
  bound = {
    socketpair: library.func("int socketpair(int, int, int, void *)"),
    poll: library.func("int poll(void *, unsigned long, int)"),
    read: library.func("intptr_t recv(int, uintptr_t, size_t, int)"),
    write: library.func("intptr_t send(int, uintptr_t, size_t, int)"),
  };
  return bound;
}

/** Two connected descriptors, which the caller closes. */
export function socketPair(): [number, number] {
  const pair = new Int32Array(2);
  if (libc().socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) !== 0)
    throw new Error(`cannot make a pipe to the radio's driver: error ${koffi().errno()}`);
  return [pair[0], pair[1]];
}

/** One end of a pair, used one way. Only `wait` waits. */
export class Socket {
  /** The other end has gone. */
  isClosed = false;
  private readonly descriptor: number;
  private readonly transfer: Transfer;
  /** A struct pollfd, little-endian. */
  private readonly request: Int32Array;

  constructor(descriptor: number, role: "read" | "write") {
    this.descriptor = descriptor;
    this.transfer = libc()[role];
    this.request = Int32Array.of(descriptor, POLL_EVENTS[role]);
  }

  /** Reads or writes what it can of these bytes, and returns how many. */
  move(address: number, bytes: number): number {
    const moved = this.transfer(this.descriptor, address, bytes, MSG_DONTWAIT);
    if (moved > 0) return moved;
    const { errno, os } = koffi();
    const cause = errno();
    if (moved === 0 || (cause !== os.errno.EAGAIN && cause !== os.errno.EINTR)) this.isClosed = true;
    return 0;
  }

  wait(timeoutMs: number): void {
    libc().poll(this.request, this.isClosed ? 0 : 1, timeoutMs);
  }
}
