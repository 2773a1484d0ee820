import { createSocket } from "node:dgram";
import { on, once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { lastJson, resultOf, runCli, scratchFolder, startCli } from "../support/cli.js";

const folder = scratchFolder();
const datagramOf = (length: number) => Buffer.from(Uint8Array.from({ length }, (_, n) => 7 * length + n * n));

async function bound() {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  await once(socket, "listening");
  return { socket, port: socket.address().port, name: `udp:127.0.0.1:${socket.address().port}` };
}

/** A socket of the test's own, and a port that was free a moment ago for the link to listen on. */
async function endpoint() {
  const [own, free] = [await bound(), await bound()];
  await new Promise<void>((resolve) => free.socket.close(resolve));
  onTestFinished(() => void own.socket.close());
  const messages = on(own.socket, "message");
  return {
    input: free.name,
    output: own.name,
    flags: `--input ${free.name} --output ${own.name}`,
    send: (datagram: Buffer) =>
      new Promise((sent) => own.socket.send(datagram, free.port, "127.0.0.1", sent)),
    next: async (): Promise<Buffer> => (await messages.next()).value[0],
  };
}

async function started(flags: string) {
  const { child, ended, logged } = startCli(`link --no-monitor --json --log-level debug ${flags}`);
  await logged(/the stages are ready/);
  return async () => {
    child.kill("SIGINT");
    const { code, stdout } = await ended;
    expect(code).toBe(0);
    return lastJson(stdout);
  };
}

test("datagrams of 1 to 1400 bytes, and the longest, cross unchanged and in order", async () => {
  const { flags, send, next } = await endpoint();
  const stop = await started(`--fast ${flags}`);
  const lengths = [...Array.from({ length: 1400 }, (_, n) => n + 1), 65_507];
  // A window keeps the system's socket buffers from overflowing on a busy machine.
  const window = 30;
  for (const length of lengths.slice(0, window)) await send(datagramOf(length));
  for (const [k, length] of lengths.entries()) {
    expect((await next()).equals(datagramOf(length))).toBe(true);
    if (k + window < lengths.length) await send(datagramOf(lengths[k + window]));
  }
  const { traffic, outputs } = await stop();
  const counts = { stream: 0, datagrams: 1401, bytes: 700 * 1401 + 65_507, dropped: 0 };
  expect(traffic).toMatchObject({ inputs: [{ ...counts, unsent: 0 }], outputs: [{ ...counts, lost: 0 }] });
  expect(outputs).toEqual([]);
});

test("each stream has its own sockets", async () => {
  const ends = [await endpoint(), await endpoint()];
  const stop = await started(`--fast --profile layers --snr 35 ${ends.map(({ flags }) => flags).join(" ")}`);
  await Promise.all(ends.map(({ send }, k) => send(datagramOf(900 + k))));
  expect(await Promise.all(ends.map(({ next }) => next()))).toEqual([900, 901].map(datagramOf));
  expect((await stop()).traffic.outputs.map(({ bytes }) => bytes)).toEqual([900, 901]);
});

test("an idle link stays locked, and sends nothing", async () => {
  const result = await resultOf(`link --fast --no-monitor --frames 200 --ppm 20 ${(await endpoint()).flags}`);
  expect(result).toMatchObject({ framesDetected: 200, packetsOk: 200, lockLosses: 0, payloadBytes: 0 });
  expect(result.traffic.outputs).toMatchObject([{ datagrams: 0, lost: 0 }]);
});

test("a file arrives as one datagram a packet", async () => {
  const { output, next } = await endpoint();
  writeFileSync(join(folder, "in.dat"), datagramOf(1000));
  const { stdout } = await runCli(`link --fast --no-monitor --input in.dat --output ${output}`, folder);
  expect(stdout).toMatch(/UDP out .* 2 datagrams received, 1000 bytes; 0 lost/);
  expect(Buffer.concat([await next(), await next()])).toEqual(datagramOf(1000));
});

test("a port in use, a loop and a name without a port are refused", async () => {
  const { input, output } = await endpoint();
  for (const [flags, cause] of [
    [`--input ${output}`, /cannot listen on .*already in use/],
    [`--input ${input} --output ${input}`, /would feed its own input/],
    ["--output udp:127.0.0.1", /must be udp:HOST:PORT/],
  ] as const)
    expect(await runCli(`link --no-monitor --frames 1 ${flags}`)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(cause),
    });
});
