// Threads need the built files, so this takes the package as a user does.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { InputError, runLink, runSweep } from "../../dist/src/index.js";
import { resultOf, scratchFolder } from "../support/cli.js";

const folder = scratchFolder();

test("runLink carries a file, and refuses to overwrite it", async () => {
  const [sent, copy] = ["sent", "copy"].map((name) => join(folder, name));
  writeFileSync(sent, "chipweave ".repeat(300));
  const result = await runLink({ inputs: [sent], outputs: [copy], emulator: { snr: 15 } });
  expect(result).toMatchObject({ packetsOk: 6, outputs: [{ complete: true }] });
  expect(result.snrDb).toBeCloseTo(15, 0);
  expect(readFileSync(copy)).toEqual(readFileSync(sent));
  await expect(runLink({ inputs: [sent], outputs: [sent] })).rejects.toThrow(/own input/);
});

test("an abort ends a link with its result so far", async () => {
  const controller = new AbortController();
  const onProgress = ({ packetsOk }) => packetsOk > 0 && controller.abort();
  const result = await runLink({ profile: "narrow", realTime: true, signal: controller.signal, onProgress });
  expect(result.packetsOk).toBeGreaterThan(0);
  expect(result.packetsOk).toBe(result.packetsSent);
});

test("runSweep gives what the command prints", async () => {
  const [point] = await runSweep({
    scheme: "ci-dscdma",
    parameters: { stages: 2 },
    ebn0Db: [5],
    frames: 8,
    threads: 1,
  });
  expect(point.bitErrors).toBeGreaterThan(0);
  expect(
    await resultOf("sweep --scheme ci-dscdma --set stages=2 --ebn0 5 --frames 8 --threads 1"),
  ).toMatchObject(point);
});

test("an abort rejects a sweep", async () => {
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error("enough"));
  const sweep = runSweep({ ebn0Db: [5], frames: 1e9, threads: 1, signal: controller.signal, onProgress });
  await expect(sweep).rejects.toThrow("enough");
});

test.each([
  [() => runLink({}), /needs an end/],
  [() => runLink({ frame: 3 }), /did you mean frames/],
  [() => runLink({ frames: 1, emulator: { snr: "high" } }), /emulator.snr/],
  [() => runSweep({ ebn0Db: "0:2:8" }), /array of numbers/],
  [() => runSweep({ ebn0Db: [1], emulator: { snr: 3 } }), /sets the SNR itself/],
])("bad options are refused: %#", async (call, cause) => {
  await expect(call()).rejects.toThrow(InputError);
  await expect(call()).rejects.toThrow(cause);
});
