import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runCli, runShell, scratchFolder, startCli } from "../support/cli.js";
import { jsonOf, pointsOf, SMALL, untilExists } from "./support.js";

const folder = scratchFolder();
const at = (name: string) => join(folder, name);
const BY_PRECISION = `sweep ${SMALL} --ebn0 0,4 --vary interleaver=none,cip --precision 10%`;
const TINY = `sweep ${SMALL} --ebn0 0,2 --frames 7`;

async function refusalOf(line: string) {
  const { code, stdout, stderr } = await runCli(line, folder);
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toMatch(/^chipweave: .*\n$/);
  return stderr;
}

test("under a precision, threads, a kill and shards all give the counts of a plain run", async () => {
  const plain = await pointsOf(`${BY_PRECISION} --threads 1`);
  expect(plain.map(({ stoppedBy }) => stoppedBy)).toEqual(Array(4).fill("precision"));
  expect(plain[3]).toMatchObject({ ebn0Db: 4, varied: { interleaver: "cip" } });

  const { child, ended } = startCli(`${BY_PRECISION} --out killed.json`, folder);
  await untilExists(at("killed.json"));
  child.kill("SIGKILL");
  await ended;
  expect(jsonOf(at("killed.json")).complete).toBe(false);
  expect(await refusalOf("merge killed.json")).toMatch(/not finished/);
  expect(await pointsOf(`${BY_PRECISION} --threads 3 --out killed.json`, folder)).toEqual(plain);
  expect(jsonOf(at("killed.json"))).toMatchObject({ version: 1, complete: true, points: plain });

  for (const i of [1, 2]) await pointsOf(`${BY_PRECISION} --shard ${i}/2 --out p${i}.json`, folder);
  expect(await pointsOf("merge p2.json p1.json", folder)).toEqual(plain);
});

test("with --frames shards divide each point, and merge takes only a whole set", async () => {
  const frames = [];
  for (const i of [1, 2, 3])
    frames.push((await pointsOf(`${TINY} --shard ${i}/3 --out f${i}.json`, folder))[0].frames);
  expect(frames.sort()).toEqual([2, 2, 3]);
  const plain = await pointsOf(TINY);
  expect(await pointsOf("merge f1.json f2.json f3.json --out f.csv", folder)).toEqual(plain);
  expect(readFileSync(at("f.csv"), "utf8").split("\n")[2]).toMatch(`2,${plain[1].ber},`);

  await pointsOf(`${TINY} --seed 2 --shard 3/3 --out other.json`, folder);
  expect(await refusalOf("merge f1.json f2.json other.json")).toMatch(/its seed is 2, not 1/);
  expect(await refusalOf("merge f1.json f3.json")).toMatch(/missing: 2/);
  expect(await refusalOf("merge f1.json f1.json f3.json")).toMatch(/same trials/);
  expect(await refusalOf("merge f1.json f2.json f3.json --out f1.json")).toMatch(/shard 1\/3/);
});

test("a file that holds something else is refused and left as it is", async () => {
  await pointsOf(`${TINY} --out mine.json`, folder);
  const text = readFileSync(at("mine.json"), "utf8");
  expect(await refusalOf(`${TINY} --set L=8 --out mine.json`)).toMatch(/its L is 4, not 8/);
  expect(readFileSync(at("mine.json"), "utf8")).toBe(text);
  for (const [name, content, message] of [
    ["newer.json", text.replace('"version":1', '"version":2'), /format version 2/],
    ["edited.json", text.replaceAll('"trials":7', '"trials":6'), /damaged/],
    ["notes.json", "{}", /not a file written by/],
    ["notes.csv", "a,b", /exists without/],
  ] as const) {
    writeFileSync(at(name), content);
    expect(await refusalOf(`${TINY} --out ${name}`)).toMatch(message);
    expect(readFileSync(at(name), "utf8")).toBe(content);
  }
});

test("an interrupt saves the counts, and a write that finds no room keeps them", async () => {
  const { child, ended } = startCli(`sweep ${SMALL} --ebn0 0 --frames 1e9 --out long.json`, folder);
  await untilExists(at("long.json"));
  child.kill("SIGINT");
  expect(await ended).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/interrupted; the same command/),
  });
  const saved = readFileSync(at("long.json"), "utf8");

  const { code, stderr } = await runShell(
    "ulimit -f 1; chipweave sweep --resume long.json --log-level warn",
    folder,
  );
  expect({ code, stderr }).toEqual({
    code: 1,
    stderr: expect.stringMatching(/^chipweave: cannot write long.json.*\n$/),
  });
  expect(readFileSync(at("long.json"), "utf8")).toBe(saved);
  expect(readdirSync(folder).filter((name) => name.startsWith("long"))).toEqual(["long.json"]);
});
