import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { layoutOf, setupOf } from "../../../src/frame/profiles.js";
import { needs } from "../../support/needs.js";
import { BLOCK_SAMPLES, DUPLEXES, HACKRFS, hasSoapyModule, Lab, resultAfter } from "./support.js";

const [A, B] = HACKRFS;
const LINK = `link --to ${A} --from ${B} --freq 915M --no-monitor`;

test("one short message, and nothing after it, arrives whole with the settings asked for", async (context) => {
  const lab = new Lab(context);
  writeFileSync(lab.path("in"), "Watson, come here");
  const radio = "--profile narrow --tx-gain VGA=5,AMP=14 --gain LNA=16,VGA=20,AMP=14 --bias-tee rx";
  const result = await lab.result(`${LINK} ${radio} --input in --output out`, { STANDIN_LOSS_DB: 63 });
  expect(readFileSync(lab.path("out"), "utf8")).toBe("Watson, come here");
  expect(result).toMatchObject({ framesSent: 1, packetsOk: 1, overruns: 0, sampleRate: 2.4e6 });
  const tuning = "freq=914118000 rate=8000000 filter=5000000";
  expect(lab.states(0)).toEqual([`streaming_tx ${tuning} lna=0 vga=0 txvga=5 amp=1 bias=0`]);
  expect(lab.states(1)).toEqual([`streaming_rx ${tuning} lna=16 vga=20 txvga=0 amp=1 bias=1`]);
});

test.for([1, 4, 7])("a burst of %i blocks keeps its first and last frames", async (blocks, context) => {
  const lab = new Lab(context);
  const frames = Math.floor((blocks * BLOCK_SAMPLES) / 8e6 / layoutOf(setupOf("hsdpa")).frameSeconds);
  const result = await lab.result(`${LINK} --frames ${frames}`);
  expect(result).toMatchObject({ packetsOk: frames, bitErrors: 0, overruns: 0, sampleRate: 8e6 });
  expect(lab.log(/set_(amp|bias|txvga) [^0]/)).toEqual([]);
});

test("one full-duplex radio hears itself", async (context) => {
  const lab = new Lab(context);
  const [radio] = DUPLEXES;
  const line = `link --to ${radio} --from ${radio} --freq 2.4G --no-monitor --profile narrow --frames 10`;
  const result = await lab.result(`${line} --rx-antenna b --clock-source external`);
  expect(result).toMatchObject({ packetsOk: 10, bitErrors: 0, overruns: 0 });
  expect(lab.states(2)).toContain("streaming_rx freq=2400000000 rate=2400000 gain=0 channels=1 antenna=B");
  expect(lab.log(/set_clock external/)).not.toEqual([]);
});

test("a receiver with another rate and crystal hears only its own frequency", async (context) => {
  const lab = new Lab(context);
  const rx = lab.start(`rx --from ${B} --freq 915M --profile narrow --rate 2.4M --frames 20 --json`, {
    STANDIN_PPM: 20,
  });
  await rx.logged(/receives at/);
  await lab.result(`tx --to ${A} --freq 920M --profile narrow --frames 5`);
  await lab.result(`tx --to ${A} --freq 915M --profile narrow --frames 20`);
  const result = await resultAfter(rx);
  expect(result).toMatchObject({ packetsOk: 20, framesMissed: 0, lockLosses: 0 });
  expect(Math.abs(result.cfoHz + 20 * 915)).toBeLessThan(20);
  expect(Math.abs(result.clockPpm + 20)).toBeLessThan(1);
  expect((await rx.ended).stderr).not.toContain("restarted");
});

test("an RTL-SDR hears a HackRF, with its automatic gain off", async (context) => {
  needs(context, "soapysdr0.8-module-rtlsdr", hasSoapyModule("rtlsdr"));
  const lab = new Lab(context);
  const flags = "--profile narrow --freq 915M --gain 20 --frames 20";
  const dongle = { STANDIN_RTLSDRS: 1, STANDIN_PPM: 25, STANDIN_LOSS_DB: 42 };
  const rx = lab.start(`rx --from soapy:driver=rtlsdr ${flags} --json`, dongle);
  await lab.logged(/streaming_rx/);
  await lab.result(`tx --to ${A} ${flags}`);
  const result = await resultAfter(rx);
  expect(result).toMatchObject({ packetsOk: 20, bitErrors: 0, overruns: 0, sampleRate: 2.4e6 });
  expect(Math.abs(result.cfoHz + 25 * 915)).toBeLessThan(20);
  expect(lab.states(4)).toEqual([
    "streaming_rx freq=915000000 rate=2400000 filter=1756800 gain=200 manual=1 agc=0 bias=0",
  ]);
});

test.for([
  [`tx --to ${A}`, 2, "nothing is transmitted without --freq"],
  [`tx --to ${A} --freq 915M --gain VGA=48`, 2, "VGA must be 0 to 47 dB"],
  [`${LINK} --tx-gain 10 --gain LNA=41`, 2, "LNA must be 0 to 40 dB"],
  [`link --to ${A} --from ${A} --freq 915M`, 2, "cannot hear itself"],
  [`tx --to ${DUPLEXES[0]} --feedback ${DUPLEXES[0]} --profile mccdma-down --freq 1G`, 2, "--feedback-freq"],
  ["tx --to x.cf32 --frames 1 --gain 3", 2, "--gain needs a radio"],
  ["rx --from soapy:driver=hackrf,hackrf=7 --freq 915M", 1, "check its cable"],
] as const)("%s is refused before a setting reaches a radio", async ([line, code, message], context) => {
  const lab = new Lab(context);
  expect(await lab.start(line).ended).toMatchObject({ code, stderr: expect.stringContaining(message) });
  expect(lab.log(/^(set|start|rejected)/)).toEqual([]);
});
