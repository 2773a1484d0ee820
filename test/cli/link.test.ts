import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { resultOf, runCli, scratchFolder } from "../support/cli.js";

const folder = scratchFolder();
const LINK = "link --no-monitor --fast";

test("link takes negative values and reports the offsets, with every field of the contract", async () => {
  const result = await resultOf(
    `${LINK} --channel veha --speed 120 --snr 20 --cfo -61k --ppm -33 --duration 0.2`,
  );
  expect(result).toMatchObject({
    framesSent: 88,
    packetsSent: 88,
    framesDetected: 88,
    packetsOk: 88,
    packetsFailed: 0,
    packetsMissed: 0,
    bitErrors: 0,
    ber: 0,
    overruns: 0,
    sampleRate: 7.68e6,
    bits: 8 * result.payloadBytes,
    streams: [{ stream: 0, packetsOk: 88 }],
  });
  expect(Math.abs(result.snrDb - 20)).toBeLessThan(1.5);
  expect(Math.abs(result.cfoHz + 61e3)).toBeLessThan(250);
  expect(Math.abs(result.clockPpm + 33)).toBeLessThan(3);
  expect(result.samples / 7.68e6).toBeCloseTo(0.2, 2);
  expect(result.realTimeFactor).toBeCloseTo(result.seconds / result.elapsedSeconds);
});

test("no signal at all is a result, with null for what is not known", async () => {
  const result = await resultOf(`${LINK} --snr -40 --frames 3`);
  expect(result).toMatchObject({
    framesDetected: 0,
    framesMissed: 3,
    packetsMissed: 3,
    ber: null,
    snrDb: null,
  });
});

test("flags win over --set, and --set over a config file, in YAML or UTF-16 JSON", async () => {
  const config = { version: 1, profile: "narrow", codes: 4, stages: 2, emulator: { snr: 5, cfo: "2 kHz" } };
  writeFileSync(join(folder, "a.json"), `\ufeff${JSON.stringify(config, null, "\t")}`, "utf16le");
  writeFileSync(
    join(folder, "a.yaml"),
    "profile: narrow\r\ncodes: 4\r\nstages: 2\r\nemulator.snr: 5\r\nemulator.cfo: 2k\r\n",
  );
  const flags = "--set stages=3 --set emulator.snr=9 --snr 12 --freq 915M --frames 2";
  for (const name of ["a.json", "a.yaml"])
    expect(await resultOf(`${LINK} --config ${name} ${flags}`, folder)).toMatchObject({
      packetsOk: 2,
      setup: { profile: "narrow", parameters: { codes: 4, stages: 3 } },
      emulator: { snr: 12, cfo: 2000, carrier: 915e6 },
    });
});

test("the ideal level's channel key is not silently taken for the emulator's", async () => {
  const { stdout, stderr } = await runCli(`${LINK} --frames 1 --set channel=veha`);
  expect(stderr).toMatch(/channel describes only the ideal level.*--channel/);
  expect(stdout).toMatch(/Channel +awgn, 20 dB/);
});

test("profiles lists rates, and a profile's keys with their ranges", async () => {
  expect((await runCli("profiles")).stdout).toMatch(/^narrow +ci-dscdma +2\.4 Msps +\d/m);
  const { keys, chipRateHz } = await resultOf("profiles robust");
  expect(chipRateHz).toBe(3.84e6);
  expect(keys).toContainEqual(
    expect.objectContaining({ key: "spreading", choices: [4, 8, 16, 32, 64, 128, 256] }),
  );
  expect(keys).toContainEqual(expect.objectContaining({ key: "emulator.snr", value: 20, minimum: -60 }));
});
