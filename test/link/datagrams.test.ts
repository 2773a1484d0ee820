import { createSocket } from "node:dgram";
import { once } from "node:events";
import { expect, test, vi } from "vitest";
import { createQueueMemory, DatagramQueue } from "../../src/link/datagrams/queue.js";
import { listenInto, parseUdpName, sendFrom } from "../../src/link/datagrams/udp.js";
import { createFeedbackQueue, FeedbackDatagrams } from "../../src/link/feedback/datagrams.js";

const format = { chipRateHz: 1e6, messageBytes: 3, chipsPerBit: 4, preambleChips: 256, maxCfoHz: 0 };

test("a queue keeps order and lengths, and counts what does not fit", () => {
  const queue = new DatagramQueue(createQueueMemory(2, 4));
  for (const bytes of [[1, 2, 3, 4, 5], [], [7, 8], [9]]) queue.push(Uint8Array.from(bytes));
  const out = new Uint8Array(4);
  expect([queue.pop(out), queue.pop(out), queue.pop(out), queue.dropped]).toEqual([0, 2, -1, 2]);
  expect([...out]).toEqual([7, 8, 0, 0]);
});

test("feedback crosses UDP, and what is damaged or foreign never arrives", async () => {
  const stranger = createSocket("udp4").bind(0, "127.0.0.1");
  await once(stranger, "listening");
  const address = { host: "127.0.0.1", port: stranger.address().port };
  const [outgoing, incoming] = [createFeedbackQueue(format), createFeedbackQueue(format)];
  await expect(listenInto(incoming, address)).rejects.toThrow(/address already in use/);
  await new Promise<void>((resolve) => stranger.close(resolve));

  const listening = await listenInto(incoming, address);
  const sending = await sendFrom(outgoing, address);
  for (const length of [1, 7]) new DatagramQueue(outgoing).push(new Uint8Array(length).fill(5));
  new FeedbackDatagrams(outgoing).send(Uint8Array.of(1, 2, 3));
  await sending.close();
  const heard: number[][] = [];
  const sender = { inlet: { hear: (message: Uint8Array) => heard.push([...message]) } };
  const arrived = () => {
    new FeedbackDatagrams(incoming).deliverTo([sender]);
    expect(heard).toEqual([[1, 2, 3]]);
  };
  await vi.waitFor(arrived, { timeout: 60_000 });
  await listening.close();
});

test("a UDP name needs a host and a port", () => {
  expect(parseUdpName("udp:[::1]:9")).toEqual({ host: "::1", port: 9 });
  for (const name of ["udp:9", "udp:localhost:0", "udp:localhost:70000"])
    expect(() => parseUdpName(name)).toThrow(/udp:HOST:PORT/);
});
