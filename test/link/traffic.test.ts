import fc from "fast-check";
import { expect, test } from "vitest";
import { DatagramInput } from "../../src/link/datagrams/input.js";
import { createLane, LOST, LOST_BYTES } from "../../src/link/datagrams/lane.js";
import { DatagramOutput } from "../../src/link/datagrams/output.js";
import { createQueueMemory, DatagramQueue } from "../../src/link/datagrams/queue.js";

const PACKET_BYTES = 10;
const datagramOf = (length: number, k: number) => Uint8Array.from({ length }, (_, n) => 31 * k + n);

/** An idle packet, the datagrams' packets, and an idle packet. `owner` is the datagram's index. */
function packetsOf(datagrams: Uint8Array[]) {
  const lane = createLane();
  const input = new DatagramInput(lane, () => false);
  const blank = () => ({
    stream: 0,
    length: 0,
    startsDatagram: false,
    endsDatagram: false,
    endsStream: false,
  });
  const packets = [{ ...blank(), bytes: new Uint8Array(0), offsetBytes: 2 ** 32 - 50, owner: -1 }];
  for (const datagram of datagrams) new DatagramQueue(lane.queue).push(datagram);
  for (let owner = 0; packets.at(-1).owner < datagrams.length; ) {
    const offsetBytes = (packets.at(-1).offsetBytes + packets.at(-1).length) % 2 ** 32;
    const packet = { ...blank(), bytes: new Uint8Array(PACKET_BYTES), offsetBytes, owner };
    input.fill(packet);
    packets.push(packet);
    if (packet.endsDatagram) owner++;
  }
  return packets;
}

function received(...runs) {
  const lane = createLane();
  const output = new DatagramOutput(lane);
  for (const [runId, packets] of runs.entries()) for (const packet of packets) output.take(packet, runId);
  output.close();
  const [queue, bytes, datagrams] = [new DatagramQueue(lane.queue), new Uint8Array(2 ** 16), []];
  for (let length = queue.pop(bytes); length >= 0; length = queue.pop(bytes))
    datagrams.push(bytes.slice(0, length));
  return { datagrams, lost: lane.counts[LOST], lostBytes: lane.counts[LOST_BYTES] };
}

test("whatever packets are lost, just the datagrams that kept all theirs arrive", () => {
  const lengths = fc.array(fc.integer({ min: 1, max: 45 }), { maxLength: 12 });
  fc.assert(
    fc.property(lengths, fc.uniqueArray(fc.integer({ min: 1, max: 40 })), (sizes, losses) => {
      const sent = sizes.map(datagramOf);
      const packets = packetsOf(sent);
      const isLost = (_, n: number) => losses.includes(n) && n < packets.length - 1;
      const broken = new Set(packets.filter(isLost).map(({ owner }) => owner));
      const { datagrams, lost, lostBytes } = received(packets.filter((packet, n) => !isLost(packet, n)));
      expect(datagrams).toEqual(sent.filter((_, k) => !broken.has(k)));
      expect(lostBytes).toBe([...broken].reduce((sum, k) => sum + sizes[k], 0));
      expect(lost).toBeLessThanOrEqual(broken.size);
      expect(lost).toBeGreaterThanOrEqual([...broken].filter((k) => !broken.has(k - 1)).length);
    }),
    { numRuns: 300 },
  );
});

test("the empty and the longest datagram arrive", () => {
  const sent = [0, 65_507, 0, 1].map(datagramOf);
  expect(received(packetsOf(sent))).toEqual({ datagrams: sent, lost: 0, lostBytes: 0 });
});

test("pieces from before and after a restart are not joined, though their offsets fit", () => {
  const sent = [25, 5].map(datagramOf);
  const packets = packetsOf(sent);
  expect(received(packets.slice(0, 2), packets.slice(2))).toEqual({
    datagrams: [sent[1]],
    lost: 1,
    lostBytes: 10,
  });
});

test("a queue is bounded in bytes too, and datagrams survive its wrap", () => {
  const queue = new DatagramQueue(createQueueMemory(8, 700, 1000));
  const out = new Uint8Array(700);
  for (let k = 0; k < 20; k++) {
    queue.push(datagramOf(601, k));
    queue.push(datagramOf(400, k));
    expect(out.slice(0, queue.pop(out))).toEqual(datagramOf(601, k));
  }
  expect([queue.pop(out), queue.dropped]).toEqual([-1, 20]);
});
