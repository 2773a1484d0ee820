// Public SigMF files and the standard's schema, from the folder in CHIPWEAVE_SAMPLES (docs/recordings.md).
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv2020 } from "ajv/dist/2020.js";
import { expect } from "vitest";

export const SAMPLES_FOLDER = process.env.CHIPWEAVE_SAMPLES ?? "";

export function metadataAt(path: string) {
  return JSON.parse(readFileSync(path, "utf8"));
}

export function expectValidSigmf(path: string): void {
  // The schema's pattern for dates does not compile as a Unicode expression.
  const ajv = new Ajv2020({ strict: false, unicodeRegExp: false, validateFormats: false });
  const metadata = metadataAt(path);
  ajv.validate(metadataAt(join(SAMPLES_FOLDER, "sigmf-schema.json")), metadata);
  expect(ajv.errors).toBeNull();
  for (const list of [metadata.captures, metadata.annotations]) {
    const starts = list.map((entry) => entry["core:sample_start"]);
    expect(starts).toEqual(starts.toSorted((a, b) => a - b));
  }
}
