import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { expect, test } from "vitest";
import {
  createEmulatorStream,
  createReceiveStream,
  createTransmitStream,
  describeSetup,
  Emulator,
  profileNames,
  Receiver,
  randomBits,
  Transmitter,
} from "../../src/index.js";

const bytesOf = (count: number) => Buffer.from(randomBits(count, 5).map((bit, n) => 97 * bit + n));

test.each(profileNames())(
  "%s carries bytes from a Transmitter through an Emulator to a Receiver",
  (profile) => {
    const signal = describeSetup({ profile });
    const sent = bytesOf(2 * signal.streams[0].packetBytes + 1);
    const transmitter = new Transmitter({ profile, dataStreams: [0] });
    const emulator = new Emulator({ signal, settings: { snr: 25, cfo: 500 } });
    const receiver = new Receiver({ profile });
    transmitter.write(sent);
    transmitter.end();
    const packets = [
      ...receiver.write(emulator.process(transmitter.read(2 ** 24))),
      ...receiver.write(emulator.end()),
      ...receiver.end(),
    ].filter(({ stream }) => stream === 0);
    expect(Buffer.concat(packets.map(({ bytes }) => bytes))).toEqual(sent);
    expect(packets.at(-1).endsStream).toBe(true);
    expect(receiver.status.cfoHz / 500).toBeCloseTo(1, 0);
    for (const block of [transmitter, emulator, receiver]) block.dispose();
  },
);

test("the test pattern is counted, and `end` stops it", () => {
  const transmitter = new Transmitter();
  const receiver = new Receiver();
  receiver.write(transmitter.read(30_000));
  transmitter.end();
  receiver.write(transmitter.read(1e6));
  receiver.end();
  expect(transmitter.status.framesSent).toBe(3);
  expect(receiver.status).toMatchObject({ packetsOk: 3, bits: 3 * 4704, ber: 0 });
  expect(() => transmitter.write(bytesOf(1))).toThrow(/dataStreams/);
  expect(() => new Transmitter({ dataStreams: [1] })).toThrow(/no stream 1; valid: 0/);
  expect(() => new Receiver({ parameters: { code: 3 } })).toThrow(/did you mean codes/);
});

const sent = bytesOf(9000);
const pieces = () => Readable.from([sent.subarray(0, 10), sent.subarray(10, 7000), sent.subarray(7000)]);

test("streams carry bytes that come in any pieces, without idle packets", async () => {
  let result;
  const emulator = createEmulatorStream({ signal: describeSetup(), settings: { channel: "veha", snr: 25 } });
  const receiver = createReceiveStream({ onEnd: (status) => (result = status) });
  expect(await pipeline(pieces(), createTransmitStream(), emulator, receiver, buffer)).toEqual(sent);
  expect(result).toMatchObject({ packetsOk: Math.ceil(9000 / 588), gaps: [] });
});

async function* losingThirdBlock(blocks) {
  let index = 0;
  for await (const block of blocks) if (++index !== 3) yield block;
}

test("a gap fails the receiving stream, or with onEnd is reported and filled with zeros", async () => {
  const run = (options) =>
    pipeline(pieces(), createTransmitStream(), losingThirdBlock, createReceiveStream(options), buffer);
  await expect(run({})).rejects.toThrow(/incomplete stream: 1 gap/);
  let gaps;
  const received = await run({ onEnd: (result) => (gaps = result.gaps) });
  expect(gaps).toHaveLength(1);
  expect(received).toEqual(Buffer.from(sent).fill(0, gaps[0].startByte, gaps[0].endByte));
});

test("an abort ends an endless pipeline", async () => {
  const controller = new AbortController();
  function* endless() {
    for (;;) yield sent;
  }
  async function abortAtOnce(bytes) {
    for await (const _ of bytes) controller.abort();
  }
  const run = pipeline(endless, createTransmitStream(), createReceiveStream(), abortAtOnce, controller);
  await expect(run).rejects.toThrow(/aborted/);
});
