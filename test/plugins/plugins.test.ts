// Plug-ins as a user has them: in a folder with no package, through the built command.
import { appendFileSync, copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadPlugin, profileNames, runLink, runSweep } from "../../dist/src/index.js";
import { resultOf, runCli, scratchFolder } from "../support/cli.js";

const folder = scratchFolder();
const at = (name: string) => join(folder, name);
const example = (name: string) => new URL(`../../examples/my-${name}.js`, import.meta.url);
copyFileSync(example("detector"), at("detector.mjs"));
copyFileSync(example("scheme"), at("scheme.mjs"));

let files = 0;
function pluginOf(body: string): string {
  const path = at(`${files++}.mjs`);
  writeFileSync(path, `export default (kit) => { ${body} };`);
  return path;
}

test("the tutorial is its example, in under 80 lines", () => {
  const source = readFileSync(example("detector"), "utf8");
  expect(source.split("\n").length).toBeLessThan(80);
  expect(readFileSync(new URL("../../docs/plugins.md", import.meta.url), "utf8")).toContain(source);
});

test("a scheme of BPSK meets theory, and its link measures the SNR", async () => {
  await loadPlugin(at("scheme.mjs"));
  await loadPlugin(at("scheme.mjs"));
  expect(profileNames().filter((name) => name === "bpsk")).toHaveLength(1);
  const [point] = await runSweep({ scheme: "bpsk", ebn0Db: [0], frames: 40, threads: 1 });
  // Q(√2) = 0.0786, and three standard deviations of this count are 0.0056.
  expect(Math.abs(point.ber - 0.0786)).toBeLessThan(0.0056);
  const link = await runLink({ profile: "bpsk", frames: 5, emulator: { snr: 8, cfo: 3e3 } });
  expect(link).toMatchObject({ packetsOk: 5, bitErrors: 0 });
  expect(link.snrDb).toBeCloseTo(8, 0);
});

test.each(["hsdpa", "layers"])(
  "a detector for %s gets the bits and noise that the built-in one gets",
  async (profile) => {
    const name = `through-${profile}`;
    await loadPlugin(
      pluginOf(`kit.addDetector({ name: "${name}", profile: "${profile}", createDetector: (_, scheme) => ({
      detect: ({ received, channel }) => scheme.decode(received, channel.noisePower) }) })`),
    );
    const options = { ebn0Db: [1], frames: 3, threads: 1, emulator: { channel: "awgn" } };
    const [[own], [builtIn]] = [
      await runSweep({ ...options, profile: name }),
      await runSweep({ ...options, profile }),
    ];
    expect(builtIn.bitErrors).toBeGreaterThan(20);
    expect(own.bitErrors).toBe(builtIn.bitErrors);
  },
);

test("a detector receives a built-in profile's recording, and a recording loads no code", async () => {
  await resultOf("tx --frames 3 --to plain", folder);
  expect(await resultOf("rx --from plain --plugin detector.mjs --profile linear", folder)).toMatchObject({
    packetsOk: 3,
  });
  await resultOf("tx --plugin detector.mjs --plugin scheme.mjs --profile bpsk --frames 2 --to own", folder);
  expect(await resultOf("rx --from own --plugin scheme.mjs", folder)).toMatchObject({ packetsOk: 2 });

  writeFileSync(at("marks.mjs"), 'import { writeFileSync } from "node:fs"; writeFileSync("loaded", "");');
  const meta = JSON.parse(readFileSync(at("own.sigmf-meta"), "utf8"));
  Object.assign(meta.global["chipweave:setup"], { plugin: "./marks.mjs", scheme: "./marks.mjs" });
  writeFileSync(at("own.sigmf-meta"), JSON.stringify(meta));
  expect(await runCli("rx --from own", folder)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/"bpsk".*--plugin/),
  });
  expect(existsSync(at("loaded"))).toBe(false);
});

test("profiles lists a plug-in's keys", async () => {
  const { keys } = await resultOf("profiles linear --plugin detector.mjs", folder);
  expect(keys).toContainEqual(expect.objectContaining({ key: "loading", value: 1, maximum: 100 }));
});

test("a sweep's file is not continued with a plug-in that was edited", async () => {
  copyFileSync(example("detector"), at("edited.mjs"));
  const line =
    "sweep --plugin edited.mjs --profile linear --level waveform --ebn0 8 --frames 2 --threads 1 --out c.json";
  expect(await resultOf(line, folder)).toMatchObject({
    frames: 2,
    frameErrors: 0,
    pluginSha256: expect.any(String),
  });
  appendFileSync(at("edited.mjs"), "// changed\n");
  expect(await runCli(line, folder)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/another sweep.*pluginSha256/),
  });
});

const detector = (fields: string) =>
  `kit.addDetector({ name: "x", profile: "hsdpa", createDetector() {}, ${fields} })`;

test.each([
  ["", /neither addScheme nor addDetector/],
  ["syntax error", /cannot load .*mjs: /],
  [detector('name: "hsdpa"'), /name hsdpa is taken/],
  [detector('profile: "ofdm-uplink"'), /single-carrier profile/],
  [detector("keys: { codes: { default: 1, min: 0, max: 2 } }"), /key codes is taken/],
  [detector("keys: { gain: { default: 3, min: 0, max: 2 } }"), /default of gain/],
  [detector('parameters: { receiver: "mfb" }'), /told the sent symbols/],
  [detector("creatDetector: 1"), /did you mean createDetector/],
])("a bad plug-in is refused when it is loaded: %#", async (body, cause) => {
  await expect(loadPlugin(pluginOf(body))).rejects.toThrow(cause);
  expect(profileNames()).not.toContain("x");
});

test.each([
  [
    "short",
    1,
    "({ bits: [new Uint8Array(5)] })",
    /plug-in short: bits\[0\] must be an array of length 128, got 5/,
  ],
  ["throws", 1, "nothing.here", /plug-in throws: nothing is not defined \(at \d+\.mjs:\d+\)/],
  ["loud", 2, "0", /mean power of 4.00, but its format's dataPower is 1/],
])("a plug-in's mistake is named when it runs: %s", async (name, level, decision, cause) => {
  await loadPlugin(
    pluginOf(`kit.addScheme({ name: "${name}",
      format: () => ({ chipRateHz: 1e6, chipCount: 128, streams: [{ infoBits: 128 }] }),
      createModulator: () => ({ modulate: ([bits]) => ({ ...kit.createIq(128), re: Float32Array.from(bits, (bit) => ${level} * (1 - 2 * bit)) }) }),
      createDetector: () => ({ detect: () => ${decision} }) })`),
  );
  await expect(runSweep({ scheme: name, ebn0Db: [0], frames: 1, threads: 1 })).rejects.toThrow(cause);
});
