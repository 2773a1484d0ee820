import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { resultOf, runCli, scratchFolder } from "../support/cli.js";
import { needs } from "../support/needs.js";

const folder = scratchFolder();
const example = (name: string) => fileURLToPath(new URL(`../../examples/${name}`, import.meta.url));
const run = (program: string, name: string, ...words: string[]) =>
  execFileSync(program, [example(name), ...words], { cwd: folder, encoding: "utf8" });

test("send-file.js carries a file over a fading channel, and says what a bad one loses", () => {
  const sent = Buffer.from(Array.from({ length: 10_000 }, (_, n) => n % 251));
  writeFileSync(join(folder, "sent"), sent);
  expect(run(process.execPath, "send-file.js", "sent", "copy")).toMatch(/^18 packets arrived and 0 failed/);
  expect(readFileSync(join(folder, "copy"))).toEqual(sent);
  const weak = spawnSync(process.execPath, [example("send-file.js"), "sent", "lost", "-10"], { cwd: folder });
  expect([weak.status, String(weak.stdout)]).toEqual([
    1,
    expect.stringMatching(/missing: bytes 0 to the end/),
  ]);
});

test("curve.js prints curves that fall, and fall further with three stages", () => {
  const rows = run(process.execPath, "curve.js", "20").trim().split("\n").slice(1);
  const bers = rows.map((row) => Number(row.split(",")[2]));
  expect(bers).toHaveLength(6);
  for (const curve of [bers.slice(0, 3), bers.slice(3)])
    expect(curve).toEqual(curve.toSorted((a, b) => b - a));
  expect(bers[5]).toBeGreaterThan(0);
  expect(bers[5]).toBeLessThan(bers[2]);
});

test("my-detector.js shows MMSE ahead of zero forcing", async () => {
  const line =
    "sweep --plugin my-detector.js --profile linear --ebn0 8 --vary loading=0.01,1 --frames 20 --threads 1 --json";
  const { stdout } = await runCli(line, example(""));
  const [forcing, mmse] = stdout
    .trim()
    .split("\n")
    .map((text) => JSON.parse(text).ber);
  expect(mmse).toBeGreaterThan(0);
  expect(mmse).toBeLessThan(forcing / 3);
});

test("load.py reads a recording and a result", async (context) => {
  const python = ["python3", "/usr/bin/python3", "python"].find(
    (name) => spawnSync(name, ["-c", "import numpy"]).status === 0,
  );
  needs(context, "Python with NumPy", python);
  const { samples } = await resultOf("tx --frames 2 --format cs16 --to signal", folder);
  const { ber } = await resultOf("sweep --ebn0 2 --frames 4 --threads 1 --out curve.json", folder);
  const text = run(python, "load.py", "signal.sigmf-meta", "curve.json");
  expect(text).toContain(`hsdpa: ${samples} samples at 7680000 Hz, -15.0 dB`);
  expect(Number(/BER (\S+),/.exec(text)[1]) / ber).toBeCloseTo(1, 2);
});

test("the snippets of docs/library.md run", () => {
  const manual = readFileSync(example("../docs/library.md"), "utf8");
  const entry = JSON.stringify(new URL("../../dist/src/index.js", import.meta.url));
  const outputs = [...manual.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => {
    writeFileSync(join(folder, "snippet.mjs"), code.replace('"chipweave"', entry));
    return execFileSync(process.execPath, ["snippet.mjs"], { cwd: folder, encoding: "utf8" });
  });
  expect(outputs).toEqual([expect.stringMatching(/^\d+ 0/), expect.stringMatching(/^hello \d/), "true\n"]);
});
