import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Random } from "../../src/dsp/random.js";
import { lastJson, resultOf, runCli, runShell, scratchFolder } from "../support/cli.js";
import { needs } from "../support/needs.js";

const folder = scratchFolder();
const read = (name: string) => readFileSync(join(folder, name));

function randomFile(name: string, length: number): Buffer {
  const random = new Random(length);
  const bytes = Buffer.from(Uint8Array.from({ length }, () => random.nextWord()));
  writeFileSync(join(folder, name), bytes);
  return bytes;
}

test.each([0, 1, 30_000])("%d bytes cross two recordings, which carry setup and rate", async (length) => {
  const bytes = randomFile("in.dat", length);
  await resultOf("tx --profile narrow --set codes=6 --rate 2M --input in.dat --to sent", folder);
  await resultOf("channel --from sent --to heard.sigmf-meta --channel peda --snr 30 --cfo -9k", folder);
  const result = await resultOf("rx --from heard.sigmf-meta --output out.dat", folder);
  expect(result).toMatchObject({ sampleRate: 2e6, ber: null, outputs: [{ complete: true, gaps: [] }] });
  expect(read("out.dat").equals(bytes)).toBe(true);
});

test.each([0, 100_000])("%d bytes cross link between its standard streams", async (length) => {
  const bytes = randomFile("in.dat", length);
  const outcome = await runCli("link --no-monitor --input - --output - --json", folder, bytes);
  expect(outcome.code).toBe(0);
  expect(outcome.bytes.equals(bytes)).toBe(true);
  expect(lastJson(outcome.stderr).payloadBytes).toBe(length);
});

test("a file crosses a shell pipeline", async (context) => {
  needs(context, "a POSIX shell", process.platform !== "win32");
  const bytes = randomFile("in.dat", 100_000);
  const script = `cat in.dat | chipweave tx --input - --to - --format cs16 |
    chipweave channel --from - --to - --format cs16 --snr 12 | chipweave rx --from - --format cs16 --output -`;
  const outcome = await runShell(script, folder);
  expect(outcome.code).toBe(0);
  expect(outcome.bytes.equals(bytes)).toBe(true);
});

test("a lost head, middle and tail are listed by byte range, and the exit is 1", async () => {
  const { payloadBytesSent: packetBytes } = await resultOf("tx --frames 1 --to one.cf32", folder);
  const bytes = randomFile("in.dat", 10 * packetBytes);
  await resultOf("tx --input in.dat --to whole.cf32", folder);
  const samples = read("whole.cf32");
  const at = (frames: number) => 8 * Math.round((frames * samples.length) / 80);
  writeFileSync(join(folder, "cut.cf32"), samples.fill(0, at(4.02), at(4.98)).subarray(at(1.5), at(8.5)));

  const { code, stdout } = await runCli("rx --from cut.cf32 --output out.dat --json", folder);
  expect(code).toBe(1);
  expect(lastJson(stdout).outputs[0].gaps).toEqual([
    { startByte: 0, endByte: 2 * packetBytes, cause: "head" },
    { startByte: 4 * packetBytes, endByte: 5 * packetBytes, cause: "lost" },
    { startByte: 8 * packetBytes, endByte: null, cause: "tail" },
  ]);
  bytes.fill(0, 0, 2 * packetBytes).fill(0, 4 * packetBytes, 5 * packetBytes);
  expect(read("out.dat").equals(bytes.subarray(0, 8 * packetBytes))).toBe(true);

  const piped = await runCli("rx --from cut.cf32 --output -", folder);
  expect(piped.bytes.equals(read("out.dat"))).toBe(true);
  expect(piped.stderr).toMatch(`bytes ${4 * packetBytes}-${5 * packetBytes - 1}: lost`);
});

test("link knows where the tail of a cut file ends", async () => {
  randomFile("in.dat", 5000);
  const { code, stdout } = await runCli(
    "link --no-monitor --frames 2 --input in.dat --output out.dat --json",
    folder,
  );
  expect(code).toBe(1);
  expect(lastJson(stdout).outputs[0].gaps).toEqual([
    { startByte: read("out.dat").length, endByte: 5000, cause: "tail" },
  ]);
});

test("a seed fixes the samples; another run is a restart, and rx stops at its limits", async () => {
  const send = async (seed: number) => (await runCli(`tx --frames 3 --to - --seed ${seed}`)).bytes;
  const [first, again, other] = await Promise.all([send(4), send(4), send(5)]);
  expect(again.equals(first)).toBe(true);
  const both = Buffer.concat([first, other]);
  const receive = async (flags: string) =>
    lastJson((await runCli(`rx --from - --json ${flags}`, folder, both)).stdout);
  expect(await receive("--output out.dat")).toMatchObject({
    packetsOk: 6,
    outputs: [{ complete: false, gaps: [{ cause: "restart" }] }],
  });
  expect(await receive("--frames 2")).toMatchObject({ framesDetected: 2, packetsOk: 2 });
  expect(await receive("--duration 5ms")).toMatchObject({ samples: 38_400 });
});

test("channel sets the noise by the frames' own level, the same from a file and a pipe", async () => {
  const { bytes } = await runCli("tx --frames 20 --to - --seed 1");
  const quiet = new Float32Array(new Uint8Array(bytes).buffer).map((value) => value / 100);
  const input = Buffer.concat([Buffer.alloc(8 * 300_001), Buffer.from(quiet.buffer)]);
  writeFileSync(join(folder, "quiet.cf32"), input);
  const { signalPowerDb } = await resultOf("channel --from quiet.cf32 --to noisy.cf32 --snr 10", folder);
  expect(signalPowerDb).toBeCloseTo(-55, 1);
  expect(Math.abs((await resultOf("rx --from noisy.cf32", folder)).snrDb - 10)).toBeLessThan(0.3);
  const piped = await runCli("channel --from - --to - --snr 10", folder, input);
  expect(piped.bytes.equals(read("noisy.cf32"))).toBe(true);
});
