// That each fault is met. How soon is for bench/radio.ts to say.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { BLOCK_SAMPLES, HACKRFS, Lab } from "./support.js";

const [A, B] = HACKRFS;
const SLOW = "--freq 915M --profile narrow --rate 2M";

test.for([
  ["silent", "it has gone silent"],
  ["crash", "its driver has crashed (SIGSEGV)"],
  ["hang-on-stop", "hangs in stopping"],
])("a receiver's fault, %s, gives an error and a valid recording", async ([fault, message], context) => {
  const lab = new Lab(context);
  const variables = { STANDIN_FAULT: fault, STANDIN_FAULT_BLOCK: fault === "hang-on-stop" ? 99 : 3 };
  const { ended } = lab.start(`rx --from ${B} ${SLOW} --duration 0.3 --record r`, variables);
  expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  const meta = JSON.parse(readFileSync(lab.path("r.sigmf-meta"), "utf8"));
  expect(meta.captures).toMatchObject([{ "core:frequency": 915e6 }]);
  const { samples } = await lab.result("rx --from r");
  expect(samples).toBeGreaterThanOrEqual(2 * BLOCK_SAMPLES);
});

test.for([
  ["silent", "it has gone silent"],
  ["crash", "its driver has crashed"],
  ["hang-on-stop", "hangs in stopping"],
  ["refuses-rate", "rate"], // in the words of the driver's log or of its exception, whichever comes first
])("a transmitter's fault, %s, gives an error", async ([fault, message], context) => {
  const variables = { STANDIN_FAULT: fault, STANDIN_FAULT_BLOCK: 1 };
  const { ended } = new Lab(context).start(`tx --to ${A} ${SLOW} --frames 5`, variables);
  expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});

test("an overflow is counted and marked, and reception goes on", async (context) => {
  const lab = new Lab(context);
  const line = `link --to ${A} --from ${B} ${SLOW} --no-monitor --frames 60 --record r --record-format cs8`;
  // After the first blocks, since a loss before the recording begins is no gap in it.
  const result = await lab.result(line, { STANDIN_FAULT: "overflow", STANDIN_FAULT_BLOCK: 2 });
  expect(result.radios[1].gaps).toBeGreaterThan(0);
  expect(result.overruns).toBe(result.radios[1].gaps);
  // The two blocks before the overflow hold 18 frames at most. It may cost one block, and the frames at its ends.
  expect(result.packetsOk).toBeGreaterThanOrEqual(60 - 11);
  expect(result.packetsOk).toBeLessThanOrEqual(60);
  expect(readFileSync(lab.path("r.sigmf-meta"), "utf8")).toContain('"overflow"');
});

test.for(["SIGINT", "SIGTERM", "SIGKILL"] as const)("%s stops the transmitter", async (signal, context) => {
  const lab = new Lab(context);
  const { child, ended } = lab.start(`tx --to ${A} ${SLOW} --gain VGA=9,AMP=14`);
  await lab.logged(/^streaming_tx/);
  child.kill(signal);
  expect((await ended).code).toBe(signal === "SIGKILL" ? null : 0);
  await lab.logged(/^close/);
  const last = lab
    .log()
    .map(({ text }) => text)
    .slice(-5);
  expect(last).toEqual(["set_txvga 0", "set_amp 0", "set_bias 0", "stop_tx", "close"]);
});

test.for([
  ["an uncaught error", "isMainThread", "throw new Error('planted')"],
  ["a worker's death", "threadId === 1", "Math.floor = () => process.exit(7)"],
])("%s stops the transmitter", async ([, where, fault], context) => {
  const lab = new Lab(context);
  // A stage's thread runs no timers, so there the fault lies in wait inside a function that it calls.
  const strike = where === "isMainThread" ? `setInterval(() => { if (isOn()) ${fault} }, 20).unref()` : "";
  const trap = `const floor = Math.floor; let calls = 0;
    Math.floor = (x) => { if (++calls % 500 === 0 && isOn()) ${fault}; return floor(x) }`;
  lab.write(
    "fault.cjs",
    `const { isMainThread, threadId } = require("node:worker_threads"), fs = require("node:fs");
    const isOn = () => fs.existsSync("log") && fs.readFileSync("log", "utf8").includes("streaming_tx");
    if (process.ppid === ${process.pid} && ${where}) { ${strike || trap} }`,
  );
  const { ended } = lab.start(`tx --to ${A} ${SLOW}`, { NODE_OPTIONS: "--require ./fault.cjs" });
  expect(await ended).toMatchObject({ code: 1, stderr: expect.stringMatching(/planted|thread has died/) });
  await lab.logged(/^close/);
  expect(lab.log(/^st(art|op)/).map(({ text }) => text)).toEqual(["start_tx", "stop_tx"]);
});

test("a transmitter that is starved goes off, and restarts with the same settings", async (context) => {
  const lab = new Lab(context);
  const { child } = lab.start(`tx --to ${A} ${SLOW} --gain VGA=9,AMP=14 --bias-tee tx`);
  await lab.logged(/^streaming_tx/);
  child.kill("SIGSTOP");
  await lab.logged(/^stop_tx/);
  child.kill("SIGCONT");
  await lab.logged(/^streaming_tx/, 2);
  const state = "streaming_tx freq=915000000 rate=2000000 filter=1750000 lna=0 vga=0 txvga=9 amp=1 bias=1";
  expect(lab.states(0)).toEqual([state, state]);
});
