import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { lastJson, resultOf, runCli, runShell, scratchFolder, startCli } from "../support/cli.js";
import { findProgram, needs } from "../support/needs.js";
import { metadataAt } from "../support/sigmf.js";

const folder = scratchFolder();
const at = (name: string) => join(folder, name);
const LINK = "link --no-monitor --fast";

test("rx repeats a recorded link with no other flag, and its own recording is the same", async () => {
  const flags = "--profile narrow --set codes=8 --channel veha --snr 6 --freq 915M --frames 30";
  const live = await resultOf(`${LINK} ${flags} --record first`, folder);
  const replayed = await resultOf("rx --from first --record second.sigmf-meta", folder);
  for (const key of ["samples", "framesDetected", "packetsOk", "bitErrors", "snrDb"])
    expect(replayed[key]).toBe(live[key]);
  expect(live.recording).toMatchObject({ samples: live.samples, annotations: live.framesDetected, gaps: 0 });
  expect(live.framesDetected).toBeGreaterThan(20);
  for (const part of ["meta", "data"])
    expect(
      fs.readFileSync(at(`second.sigmf-${part}`)).equals(fs.readFileSync(at(`first.sigmf-${part}`))),
    ).toBe(true);
});

test("a recording is readable after kill -9", async () => {
  const { child, ended } = startCli(`${LINK} --profile narrow --record killed --record-format cs16`, folder);
  const hasFrames = () => expect(metadataAt(at("killed.sigmf-meta")).annotations.length).toBeGreaterThan(20);
  await vi.waitFor(hasFrames, { timeout: 200_000 });
  child.kill("SIGKILL");
  await ended;
  const { annotations } = metadataAt(at("killed.sigmf-meta"));
  const { packetsOk } = await resultOf("rx --from killed", folder);
  expect(packetsOk).toBeGreaterThanOrEqual(annotations.length - 1);
});

test("a disk that fills up costs the recording its end, and reception nothing", async (context) => {
  needs(context, "sh", findProgram("sh"));
  const { code, stdout, stderr } = await runShell(
    `ulimit -f 2000; chipweave ${LINK} --frames 60 --record full --json`,
    folder,
  );
  expect(stderr).toMatch(/incomplete recording: cannot write full.sigmf-data: file too large/);
  const { packetsOk, samples, recording } = lastJson(stdout);
  expect({ code, packetsOk }).toEqual({ code: 1, packetsOk: 60 });
  expect(recording).toMatchObject({ samples: fs.statSync(at("full.sigmf-data")).size / 8, gaps: 1 });
  expect(recording.samples + recording.samplesLost).toBe(samples);
  expect(metadataAt(at("full.sigmf-meta")).captures[1]).toEqual({
    "core:sample_start": recording.samples,
    "core:global_index": samples,
    "chipweave:gap": "write-failed",
  });
});

test("reception goes on while the disk takes nothing", async (context) => {
  needs(context, "mkfifo", findProgram("mkfifo"));
  execFileSync("mkfifo", [at("slow.sigmf-data")]);
  // 2 s of signal, and the disk stalls until all of it has been received.
  fs.writeFileSync(at("in.dat"), Buffer.alloc(520_000));
  const { ended } = startCli(`${LINK} --input in.dat --output out.dat --record slow --json`, folder);
  const hasAll = () => expect(fs.statSync(at("out.dat")).size).toBe(520_000);
  await vi.waitFor(hasAll, { timeout: 200_000 });
  let writtenBytes = 0;
  for await (const bytes of fs.createReadStream(at("slow.sigmf-data"))) writtenBytes += bytes.length;
  const { code, stdout } = await ended;
  const { samples, recording } = lastJson(stdout);
  expect(code).toBe(0);
  expect(recording).toMatchObject({
    samples: writtenBytes / 8,
    samplesLost: samples - writtenBytes / 8,
    gaps: 1,
  });
  expect(metadataAt(at("slow.sigmf-meta")).captures[1]["chipweave:gap"]).toBe("slow-disk");
});

test.for([
  ["rx --from kept --rate 8M --record kept.sigmf-data", /would overwrite its own input/],
  [`${LINK} --input kept.sigmf-data --record kept`, /would overwrite its own input/],
  [`${LINK} --record x.wav`, /--record writes a SigMF recording/],
  ["rx --from kept", /kept has no sample rate: give --rate/],
] as const)("%s is refused", async ([line, cause]) => {
  fs.writeFileSync(at("kept.sigmf-meta"), JSON.stringify({ global: { "core:datatype": "ci8" } }));
  fs.writeFileSync(at("kept.sigmf-data"), "precious");
  expect(await runCli(line, folder)).toMatchObject({ code: 2, stderr: expect.stringMatching(cause) });
  expect(fs.readFileSync(at("kept.sigmf-data"), "utf8")).toBe("precious");
});
