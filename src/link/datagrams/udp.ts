// Joins UDP sockets to queues. Sockets need an event loop, which the signal threads never return to.
import { createSocket, type Socket } from "node:dgram";
import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { causeOf } from "../../../hardware/files.js";
import { InputError } from "../../common/errors.js";
import { quote } from "../../common/settings.js";
import { DatagramQueue, type QueueMemory } from "./queue.js";

/** A burst waits here while the main thread is busy. The system may grant less. */
const SOCKET_BUFFER_BYTES = 4 * 2 ** 20;

export interface UdpAddress {
  readonly host: string;
  readonly port: number;
}

export interface Bridge {
  close(): Promise<void>;
}

export function isUdpName(name: string): boolean {
  return /^udp:/i.test(name);
}

export function parseUdpName(name: string): UdpAddress {
  const [, bracketed, plain, port] = /^udp:(?:\/\/)?(?:\[(.+)\]|([^:/]+)):(\d+)$/i.exec(name) ?? [];
  if (!(Number(port) >= 1 && Number(port) <= 65_535))
    throw new InputError(`${quote(name)} must be udp:HOST:PORT, with a port from 1 to 65535`);
  return { host: bracketed ?? plain, port: Number(port) };
}

/** Of a name with both kinds of address, such as localhost, most UDP programs take the IPv4 one. */
async function resolved(host: string): Promise<LookupAddress> {
  const all = await lookup(host, { all: true }).catch((): never => {
    throw new InputError(`cannot find the host ${quote(host)}`);
  });
  return all.find(({ family }) => family === 4) ?? all[0];
}

/** Whether what is sent to `to` would arrive at the listener `at`, as far as the names tell. */
export async function isSameSocket(at: UdpAddress, to: UdpAddress): Promise<boolean> {
  if (at.port !== to.port) return false;
  const [listener, target] = await Promise.all([resolved(at.host), resolved(to.host)]);
  const hearsAll = listener.address === "0.0.0.0" || listener.address === "::";
  return listener.address === target.address || (hearsAll && /^(127\.|::1$)/.test(target.address));
}

async function socketFor({ host }: UdpAddress): Promise<{ socket: Socket; address: string }> {
  const { address, family } = await resolved(host);
  const socket = createSocket(family === 6 ? "udp6" : "udp4");
  socket.on("error", () => {}); // a datagram that could not be read is a lost one
  return { socket, address };
}

function closed(socket: Socket): Promise<void> {
  return new Promise((resolve) => socket.close(resolve));
}

/** Puts what arrives at `at` into the queue. */
export async function listenInto(memory: QueueMemory, at: UdpAddress): Promise<Bridge> {
  const queue = new DatagramQueue(memory);
  const { socket, address } = await socketFor(at);
  try {
    await once(socket.bind(at.port, address), "listening");
  } catch (error) {
    socket.close();
    throw new InputError(`cannot listen on udp:${at.host}:${at.port}: ${causeOf(error)}`);
  }
  socket.on("message", (datagram) => queue.push(datagram));
  try {
    socket.setRecvBufferSize(SOCKET_BUFFER_BYTES);
  } catch {
    // Where Linux caps the size, BSD refuses it and keeps its default.
  }
  return { close: () => closed(socket) };
}

/** Sends what the queue gets to `to`. Closing first sends what is left. */
export async function sendFrom(memory: QueueMemory, to: UdpAddress): Promise<Bridge> {
  const queue = new DatagramQueue(memory);
  const { socket, address } = await socketFor(to);
  const bytes = new Uint8Array(memory.maxBytes);
  let isClosing = false;
  const send = async (length: number): Promise<void> => {
    const error = await new Promise((sent) => socket.send(bytes, 0, length, to.port, address, sent));
    if (error) queue.countDrop();
  };
  const pump = async (): Promise<void> => {
    for (;;) {
      const length = queue.pop(bytes);
      if (length >= 0) await send(length);
      else if (isClosing) return;
      else await queue.arrival();
    }
  };
  const pumping = pump();
  return {
    async close(): Promise<void> {
      isClosing = true;
      queue.wake();
      await pumping;
      await closed(socket);
    },
  };
}
