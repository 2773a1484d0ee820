import { execFile } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { WebSocket } from "ws";
import { emulatorSchema } from "../../src/channel/settings.js";
import { layoutOf, setupOf } from "../../src/frame/profiles.js";
import { decodeArray } from "../../src/monitor/protocol.js";
import { Steering } from "../../src/monitor/steering.js";
import { lastJson, type Running, runShell, scratchFolder, startCli } from "../support/cli.js";

const folder = scratchFolder();

async function steer(link: Running) {
  const [address] = await link.logged(/[\d.]+:\d+(?=\/)/);
  const url = `ws://${address}/ws`;
  const socket = new WebSocket(url);
  const last = {};
  socket.on("message", (data: Buffer, isBinary) => {
    const message = isBinary ? decodeArray(new Uint8Array(data).buffer) : JSON.parse(String(data));
    last[message.kind ?? message.type.replace(/done|error/, "answer").replace("hello", "run")] = message;
  });
  const until = async (isMet: () => unknown) => {
    while (!isMet()) await once(socket, "message");
  };
  let id = 0;
  const ask = async (request) => {
    socket.send(JSON.stringify({ ...request, id: ++id }));
    await until(() => last.answer?.id === id);
    return last.answer;
  };
  await until(() => last.run);
  return { link, url, last, until, ask };
}

test("a script steers a link, and both the command line and the recording that it gets work", async () => {
  const { link, url, last, until, ask } = await steer(
    startCli("link --monitor 0 --json --profile narrow --seed 5", folder),
  );
  const set = (values) => ask({ type: "set", values });
  expect((await set({ "emulator.snr": 7, codes: 99 })).message).toMatch(/codes/);
  expect((await set({ "emulator.cfo": "5M" })).message).toMatch(/half the sample rate/);
  expect((await set({ "radio.gain": 40 })).message).toMatch(/unknown control/);
  expect((await ask({ type: "watch", slot: 1 })).message).toMatch(/from 0 to 0/);
  expect(last.run.commandLine).toBe("chipweave link --profile narrow --seed 5");

  await set({
    profile: "layers",
    users: 2,
    "emulator.cfo": "-3k",
    "emulator.taps": "0:0:steady, 2.5us:-6:steady",
  });
  expect((await ask({ type: "watch", slot: 3 })).type).toBe("done");
  const since = last.status?.seconds ?? 0;
  await until(() => last.truePaths?.slot === 3 && last.status.seconds > since + 0.6);
  expect(last.status.cfoHz).toBeCloseTo(-3e3, -2);
  const { trueFrequencyResponse: truth, frequencyResponse: estimate } = last;
  for (let bin = 64; bin < 448; bin++)
    expect(Math.abs(truth.values[bin] - estimate.values[bin])).toBeLessThan(1);

  const { recording } = await ask({ type: "save" });
  const { commandLine } = last.run;
  const example = fileURLToPath(new URL("../../examples/steer-monitor.js", import.meta.url));
  expect((await promisify(execFile)(process.execPath, [example, url, "20"])).stdout).toMatch(
    /^20 dB: packet loss 0, EVM/,
  );
  link.child.kill("SIGINT");
  const steered = lastJson((await link.ended).stdout);

  const again = lastJson(
    (await runShell(`${commandLine} --frames 2 --fast --no-monitor --json`, folder)).stdout,
  );
  expect([again.setup, again.emulator, again.seed]).toEqual([steered.setup, steered.emulator, 5]);
  const replayed = lastJson((await runShell(`${recording.commandLine} --json`, folder)).stdout);
  expect(replayed.seconds).toBeCloseTo(recording.seconds, 6);
  expect(replayed.framesDetected).toBeGreaterThan(recording.seconds / layoutOf(again.setup).frameSeconds - 3);
  expect(replayed.framesMissed).toBe(0);
});

function steeringOf(changes, options = {}) {
  const setup = setupOf("narrow");
  const plan = { setup, layout: layoutOf(setup), sampleRateHz: 2.4e6, ...changes };
  const forbidden = () => expect.unreachable("the run was touched");
  return new Steering(
    { plan, retune: forbidden, rebuild: forbidden },
    { words: ["rx", "--gain=3", "--from", "a b"], folder, ...options },
  );
}

const transmit = { kind: "transmit", inputs: [] };
const receive = { kind: "receive", outputs: [] };

test("a transmitter offers no control, and a link with files only the emulator's", async () => {
  const sender = steeringOf({ head: transmit, tail: { kind: "samples" } });
  await expect(sender.set({ profile: "hsdpa" })).rejects.toThrow(/nothing of this run can be changed/);
  const channel = { settings: emulatorSchema.parse({}), seed: 1 };
  const withFile = steeringOf({ head: { ...transmit, inputs: ["x"] }, channel, tail: receive });
  expect(withFile.state().controls.filter(({ rebuilds }) => rebuilds)).toEqual([]);
  await expect(withFile.set({ codes: 4 })).rejects.toThrow(/unknown control/);
});

test("on a radio only the receive gain and frequency can be set", async () => {
  const tuning = { freq: 915e6, gain: "3" };
  const radio = { tuning: () => tuning, tune: async (changes) => void Object.assign(tuning, changes) };
  const steering = steeringOf({ head: transmit, tail: receive }, { radio });
  expect(steering.state().controls.map(({ key }) => key)).toEqual(["radio.freq", "radio.gain"]);
  for (const key of ["profile", "backoffDb", "radio.txGain", "emulator.snr"])
    await expect(steering.set({ [key]: 1 })).rejects.toThrow(/unknown control/);
  await steering.set({ "radio.freq": "916M", "radio.gain": 20 });
  expect(tuning).toEqual({ freq: 916e6, gain: "20" });
  expect(steering.state().commandLine).toBe("chipweave rx --from 'a b' --freq 916000000 --gain 20");
  const duplex = steeringOf({ head: transmit, tail: receive }, { radio, transmitsOnAir: true });
  await expect(duplex.set({ "radio.freq": "917M" })).rejects.toThrow(/valid: radio.gain$/);
});

test("an uplink that is saved after its terminals have joined can be received", async () => {
  const link = startCli("link --monitor 0 --profile mccdma-up --set users=2", folder);
  const { last, until, ask } = await steer(link);
  await until(() => last.status?.packetsOk > 10);
  await ask({ type: "save" }); // the next recording begins here
  const since = last.status.seconds;
  await until(() => last.status.seconds > since + 0.3);
  const { recording } = await ask({ type: "save" });
  link.child.kill("SIGINT");
  const replayed = lastJson((await runShell(`${recording.commandLine} --json`, folder)).stdout);
  expect(replayed.framesDetected).toBeGreaterThan(
    recording.seconds / layoutOf(replayed.setup).frameSeconds - 3,
  );
  expect(replayed.packetsOk).toBe(2 * replayed.framesDetected);
});
