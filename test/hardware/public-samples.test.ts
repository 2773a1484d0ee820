import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { describeSource } from "../../hardware/open.js";
import { SAMPLE_FORMATS } from "../../hardware/stream.js";
import { expectValidSigmf, SAMPLES_FOLDER } from "../support/sigmf.js";
import { at, expectRefusal, railsOf, record, replay } from "./support.js";

const REFUSALS = {
  sigmf_logo: /real-valued/,
  sample: /real-valued/,
  test1: /real-valued/,
  example: /no data file/,
};

describe.skipIf(!SAMPLES_FOLDER)("public SigMF files", () => {
  test.for(Object.entries(REFUSALS))("%s is refused as %s, by each of its names", ([stem, cause]) => {
    const files = readdirSync(SAMPLES_FOLDER).filter((name) => name.startsWith(`${stem}.`));
    for (const name of [stem, ...files])
      expectRefusal(() => describeSource(join(SAMPLES_FOLDER, name)), cause);
  });

  test("GNU Radio's tone is read", () => {
    const { rails, info, warnings } = replay(join(SAMPLES_FOLDER, "gnuradio-tone.sigmf-meta"));
    expect({ info, warnings }).toEqual({
      info: { channels: 1, sampleRateHz: 2e6, frequencyHz: 915e6 },
      warnings: [],
    });
    const [re, im] = rails;
    expect(re).toHaveLength(4096);
    const phaseAt = (n: number) => Math.atan2(im[0], re[0]) + (2 * Math.PI * 100e3 * n) / 2e6;
    const errors = re.map((x, n) =>
      Math.hypot(x - 0.5 * Math.cos(phaseAt(n)), im[n] - 0.5 * Math.sin(phaseAt(n))),
    );
    expect(Math.max(...errors)).toBeLessThan(1e-4);
  });

  test("the schema finds the fault in example.sigmf-meta", () => {
    expect(() => expectValidSigmf(join(SAMPLES_FOLDER, "example.sigmf-meta"))).toThrow(/to be null/);
  });

  test.for(SAMPLE_FORMATS)("what we write in %s is valid", (format) => {
    record(at("x"), railsOf(2, 3), { format }, { sampleRateHz: 2e6, frequencyHz: 915e6, setup: {} }).close();
    expectValidSigmf(at("x.sigmf-meta"));
  });
});
