import { existsSync, linkSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runCli, scratchFolder, startCli } from "../support/cli.js";
import { needs } from "../support/needs.js";

const folder = scratchFolder();
const metadata = (setup: unknown) =>
  JSON.stringify({
    global: { "core:datatype": "cf32_le", "core:sample_rate": 7.68e6, "chipweave:setup": setup },
  });
const FILES = {
  "keep.cf32": "precious",
  "broken.yaml": "codes: [1",
  "newer.json": '{"version": 2}',
  "odd.sigmf-meta": metadata({ profile: "hsdpa", parameters: { codes: -1 } }),
  "odd.sigmf-data": "precious",
};
for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);
linkSync(join(folder, "keep.cf32"), join(folder, "alias.cf32"));

const LINK = "link --no-monitor --output keep.cf32";

test.each([
  ["lnik", /unknown command "lnik" \(did you mean link\?\); valid: link, tx/],
  [`${LINK} --snrr 3`, /"--snrr" \(did you mean --snr\?\); valid: .*--cfo/],
  [`${LINK} --profile hspda`, /hsdpa, narrow, robust/],
  [`${LINK} --channel space`, /must be one of clean, awgn/],
  [`${LINK} --set codez=3`, /did you mean codes/],
  [`${LINK} --freq 2,4G`, /--freq.*comma/],
  [`${LINK} --frames 1.5`, /--frames must be a whole number/],
  [`${LINK} --frames 1 --duration 1`, /cannot be used with/],
  [`${LINK} --cfo 5M`, /half the sample rate/],
  [`${LINK} --monitor 99999`, /\[HOST:\]PORT/],
  [`${LINK} --config broken.yaml`, /broken.yaml is neither JSON nor YAML/],
  [`${LINK} --config newer.json`, /version 2; .* version 1/],
  [`${LINK} --input missing`, /cannot read missing/],
  [`${LINK} --input alias.cf32`, /would overwrite its own input, alias.cf32/],
  [`${LINK} --output second`, /given 2 times.*1 stream/],
  ["tx --to keep.cf32", /needs an end/],
  ["tx --to keep.cf32 --frames 1 --rate 1M", /choose from 4.6848M/],
  ["rx --from odd --output keep.cf32", /odd has a bad setup.*codes must be/],
  ["channel --from odd --profile hsdpa --to odd.sigmf-data", /would overwrite its own input/],
])("%s is refused in one line, and no file changes", async (line, cause) => {
  const { code, stdout, stderr } = await runCli(line, folder);
  expect(stderr).toMatch(/^chipweave: .*\n$/);
  expect(stderr).toMatch(cause);
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(readdirSync(folder)).toHaveLength(Object.keys(FILES).length + 1);
  for (const [name, text] of Object.entries(FILES))
    expect(readFileSync(join(folder, name), "utf8")).toBe(text);
});

test.for(["tx --to /dev/full", "link --no-monitor --output /dev/full"])(
  "%s fails in one line",
  async (line, context) => {
    needs(context, "/dev/full", existsSync("/dev/full"));
    expect(await runCli(line)).toMatchObject({
      code: 1,
      stderr: "chipweave: cannot write /dev/full: no space left on device\n",
    });
  },
);

test.each(["tx --to -", "link --no-monitor --output -", "profiles"])(
  "%s into a closed pipe fails in one line",
  async (line) => {
    const { child, ended } = startCli(line);
    child.stdout.destroy();
    expect(await ended).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^chipweave: cannot write .*\n$/),
    });
  },
);
