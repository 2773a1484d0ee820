// Files of the first release, which every later one must open. If one fails, mend the reader.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { PROFILES } from "../../src/frame/profiles.js";
import { resultOf, runCli, scratchFolder } from "../support/cli.js";

const here = fileURLToPath(new URL(".", import.meta.url));
const folder = scratchFolder();
for (const name of readdirSync(here)) copyFileSync(join(here, name), join(folder, name));
const textOf = (name: string) => readFileSync(join(folder, name), "utf8");
const recordings = readdirSync(here).flatMap((name) => /^(.*)\.sigmf-meta$/.exec(name)?.[1] ?? []);

test("every profile has a recording", () => {
  expect(recordings).toEqual(expect.arrayContaining(PROFILES.map(({ name }) => name)));
});

test.each(recordings)("the recording of %s gives its payload", async (name) => {
  const { packetsFailed, streams } = await resultOf(
    `rx --from ${name}.sigmf-meta --output ${name}.txt`,
    folder,
  );
  expect(textOf(`${name}.txt`)).toBe("A golden recording, made by chipweave.\n");
  expect(packetsFailed).toBe(0);
  expect(streams.filter(({ packetsOk }) => packetsOk === 0)).toEqual([]);
});

test("the config file means what it meant to the sweep that was made from it", async () => {
  const { setup, emulator } = await resultOf(
    "link --config config.yaml --frames 1 --fast --no-monitor",
    folder,
  );
  const [point] = JSON.parse(textOf("sweep.json")).points;
  expect(setup.parameters).toMatchObject({ ...point.parameters, codes: 8, chipRate: 1e6 });
  expect(emulator).toMatchObject({ channel: "peda", carrier: 915e6, speed: 30 });
});

test("the sweep's file gives its points", async () => {
  const { stdout } = await runCli("merge sweep.json --json", folder);
  const { points } = JSON.parse(textOf("sweep.json"));
  expect(points[0].bitErrors).toBeGreaterThan(0);
  expect(
    stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toMatchObject(points);
});

test.each([
  ["narrow.sigmf-meta", "rx --from", /recording format 2, and this release reads up to 1/],
  ["config.yaml", "link --config", /format version 2; this chipweave reads version 1/],
  ["sweep.json", "merge", /format version 2; this chipweave reads version 1/],
])("%s of a newer version is refused by name", async (name, command, refusal) => {
  writeFileSync(join(folder, `newer-${name}`), textOf(name).replace(/(version"?: ?)1\b/, "$12"));
  copyFileSync(join(here, "narrow.sigmf-data"), join(folder, "newer-narrow.sigmf-data"));
  expect(await runCli(`${command} newer-${name}`, folder)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(refusal),
  });
});
