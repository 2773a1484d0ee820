// Joins UDP sockets to queues. Sockets need an event loop, which the signal threads never return to.
import { createSocket, type Socket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { causeOf } from "../../../hardware/files.js";
import { InputError } from "../../common/errors.js";
import { quote } from "../../common/settings.js";
import { DatagramQueue, type QueueMemory } from "./queue.js";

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

async function socketFor({ host }: UdpAddress): Promise<{ socket: Socket; address: string }> {
  const { address, family } = await lookup(host).catch((): never => {
    throw new InputError(`cannot find the host ${quote(host)}`);
  });
  return { socket: createSocket(family === 6 ? "udp6" : "udp4"), address };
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
  socket.on("error", () => {}); // a datagram that could not be read is a lost one
  return { close: () => closed(socket) };
}

/** Sends what the queue gets to `to`. Closing first sends what is left. */
export async function sendFrom(memory: QueueMemory, to: UdpAddress): Promise<Bridge> {
  const queue = new DatagramQueue(memory);
  const { socket, address } = await socketFor(to);
  const bytes = new Uint8Array(memory.maxBytes);
  let isClosing = false;
  const pump = async (): Promise<void> => {
    for (;;) {
      const length = queue.pop(bytes);
      // A datagram that could not be sent is a lost one.
      if (length >= 0) await new Promise((sent) => socket.send(bytes, 0, length, to.port, address, sent));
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
