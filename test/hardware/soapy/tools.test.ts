import { expect, test } from "vitest";
import { Radio } from "../../../dist/hardware/soapy/radio.js";
import { receiveControlOf } from "../../../dist/src/link/radios.js";
import { parseRadioName } from "../../../hardware/soapy/name.js";
import { settingsFor } from "../../../hardware/soapy/settings.js";
import { runCli, scratchFolder } from "../../support/cli.js";
import { HACKRFS, Lab } from "./support.js";

const [A, B] = HACKRFS;
const folder = scratchFolder();
const byCheck = (findings) => Object.fromEntries(findings.map((finding) => [finding.check, finding]));

test("devices lists local radios with their limits, and others only by name", async (context) => {
  const lab = new Lab(context);
  const { stdout } = await lab.start("devices", { STANDIN_HACKRFS: 1 }).ended;
  expect(stdout).toContain(`soapy:driver=hackrf,serial=${"1".padStart(32, "0")}\n  HackRF One, half duplex`);
  expect(stdout).toContain("LNA 0 to 40 dB in steps of 8");
  expect(stdout).not.toContain("driver=duplex");
  expect(await lab.result("devices soapy:driver=duplex,serial=2")).toMatchObject([
    { limits: { isFullDuplex: true, transmit: { channels: 2, format: "cs16", fullScale: 2048 } } },
  ]);
});

test("without a radio or the library it says what to install", async (context) => {
  const lab = new Lab(context);
  const install = expect.stringContaining("sudo apt install soapysdr0.8-module-hackrf");
  const missing = { CHIPWEAVE_SOAPY_LIBRARY: lab.path("none.so") };
  expect(await lab.start("devices", { STANDIN_HACKRFS: 0 }).ended).toMatchObject({
    code: 0,
    stdout: install,
  });
  expect(await lab.start(`rx --from ${A} --freq 1G`, missing).ended).toMatchObject({
    code: 1,
    stderr: install,
  });
  const { library, speed } = byCheck(await lab.result("doctor --profile narrow", missing));
  expect(library.advice).toEqual(install);
  expect(speed).toMatchObject({ profile: "narrow", neededSps: 2.4e6 });
  expect(speed.receiveSps).toBeGreaterThan(0);
});

test("doctor finds a radio's clipping and offset", async (context) => {
  const lab = new Lab(context);
  const shared = "--freq 915M --profile narrow --rate 3M";
  lab.start(`tx --to ${A} ${shared}`, { STANDIN_PPM: 10 });
  await lab.logged(/^fault_block/);
  const { clipping, level, offset } = byCheck(
    await lab.result(`doctor --from ${B} ${shared} --gain 12 --duration 0.1`),
  );
  expect(clipping.advice).toContain("lower --gain");
  expect(level.advice).toContain("lower --gain");
  expect(Math.abs(offset.cfoHz - 9150)).toBeLessThan(50);
});

test("doctor measures the level, DC and image of a recording", async () => {
  // A tone of amplitude 0.1, its mirror at −20 dB and a DC offset at −6 dB.
  const values = Float32Array.from({ length: 200_000 }, (_, n) =>
    n % 2 === 0 ? 0.05 + 0.11 * Math.cos(0.15 * n) : 0.09 * Math.sin(0.15 * (n - 1)),
  );
  const { stdout } = await runCli("doctor --from - --json", folder, new Uint8Array(values.buffer));
  const { clipping, level, dc, image } = byCheck(JSON.parse(stdout));
  expect(clipping.clippedShare).toBe(0);
  expect(level.levelDb).toBeCloseTo(-19.96, 1);
  expect(dc.dcDb).toBeCloseTo(-6.06, 1);
  expect(image.imageDb).toBeCloseTo(-20, 1);
  expect([level, dc, image].map(({ advice }) => advice !== undefined)).toEqual([false, true, true]);
});

test("a running receiver takes another gain and frequency, and refuses what it cannot do", async (context) => {
  const lab = new Lab(context);
  const radio = lab.within({}, () => new Radio(parseRadioName(B)));
  try {
    const request = {
      channels: 1,
      frequencyHz: 915e6,
      bandwidthHz: 1.5e6,
      wantedRateHz: 2e6,
      queueSeconds: 1,
    };
    const [port] = await radio.configure([
      settingsFor(await radio.open(), "receive", { ...request, rateHz: 2e6 }),
    ]);
    await radio.listen();
    const control = receiveControlOf({ head: { kind: "samples", radio: port } });
    await control.tune({ freq: 433e6, gain: "LNA=24" });
    await expect(control.tune({ freq: 434e6, gain: "VGA=63" })).rejects.toThrow("0 to 62 dB");
    expect(control.tuning()).toEqual({ freq: 433e6, gain: "LNA=24,AMP=0,VGA=0" });
    expect([/set_freq/, /set_lna/].map((call) => lab.log(call).at(-1)?.text)).toEqual([
      "set_freq 433000000",
      "set_lna 24",
    ]);
  } finally {
    await radio.close();
  }
});
