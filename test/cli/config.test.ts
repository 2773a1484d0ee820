import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { airOf, emulatorSettingsOf, readChoices } from "../../src/cli/choices.js";
import { InputError } from "../../src/common/errors.js";
import { scratchFolder } from "../support/cli.js";

const config = join(scratchFolder(), "CONFIG.YML");
const YAML =
  "version: 1\nprofile: narrow\ncodes: 8\nL: 8\nreceiver: turbo\nemulator:\n  channel: peda\n  carrier: 915000000\n";
const JSON_TEXT =
  '{"profile": "narrow", "codes": 8, "L": 8, "emulator.channel": "peda", "emulator": {"carrier": 915e6}}';
const utf16 = (text: string) => Buffer.from(text, "utf16le");

async function read(content: string | Uint8Array, set: string[] = []) {
  writeFileSync(config, content);
  const choices = await readChoices({ config, set }, { hasEmulator: true });
  return { setup: airOf(choices, {}).setup, emulator: emulatorSettingsOf(choices) };
}

test.each([
  ["JSON", JSON_TEXT],
  ["a byte-order mark", `\ufeff${JSON_TEXT}`],
  ["UTF-16", utf16(`\ufeff${YAML}`)],
  ["UTF-16, big-endian and unmarked", utf16(JSON_TEXT).swap16()],
  ["a comment in JSON", `// the bench\n${JSON_TEXT}`],
  ["tabs", YAML.replaceAll("  ", "\t")],
  ["no-break spaces", YAML.replaceAll(": ", ":\u00a0")],
  ["CRLF", YAML.replaceAll("\n", "\r\n")],
  ["CR", YAML.replaceAll("\n", "\r")],
  ["capitals", YAML.toUpperCase()],
  ["small letters", YAML.toLowerCase()],
  ["a unit", YAML.replace("915000000", "915 MHz")],
  ["a unit behind a no-break space", JSON_TEXT.replace("915e6", '"0.915\u00a0GHz"')],
])("a config with %s reads as the clean one", async (_, content) => {
  const clean = await read(YAML);
  expect(clean).toMatchObject({ setup: { parameters: { codes: 8, L: 8 } }, emulator: { carrier: 915e6 } });
  expect(await read(content)).toEqual(clean);
});

test("--set wins whatever the letter case, which is also free in a choice", async () => {
  expect((await read("CODES: 8", ["codes=4"])).setup.parameters.codes).toBe(4);
  expect((await read("profile: mccdma-up\nselect: MINBER")).setup.parameters.select).toBe("minBer");
});

test.each([
  ["emulator:\n  carrier: 2,4G", /"2,4G" has a comma/],
  ['{"emulator": {"carrier": 2,4G}}', /comma before "4G"/],
  [" \n", /is empty/],
  ["spreding: 8", /did you mean spreading/],
  ["profile: narow", /did you mean narrow/],
  ["codes: 8\nCodes: 4", /"Codes" twice/],
  ["emulator.snr: 8\nemulator: {snr: 4}", /"emulator.snr" twice/],
  ["version: 2\nemulator: [1]", /format version 2; this chipweave reads version 1/],
  ["codes: &a [*a]", /nests more than 8/],
  ["[".repeat(60_000), /neither JSON nor YAML/],
  ["#".repeat(70_000), /may have 65536 bytes/],
])("a bad config is refused with its cause: %#", async (content, cause) => {
  await expect(read(content)).rejects.toThrow(cause);
});

test("a damaged config is read, or refused in one line", async () => {
  const pieces = fc.constantFrom(
    ...'[]{}:,-&*!"\n\t #|?'.split(""),
    "null",
    "1e999",
    ".nan",
    "__proto__",
    "<<",
    "\0",
    "!!binary ",
    "!!set ",
  );
  const edits = fc.array(fc.tuple(fc.nat(120), fc.nat(6), fc.oneof(pieces, fc.string({ maxLength: 3 }))), {
    maxLength: 4,
  });
  const check = async (clean: string, changes) => {
    const text = changes.reduce(
      (text, [at, cut, piece]) => text.slice(0, at) + piece + text.slice(at + cut),
      clean,
    );
    const outcome = await read(text).catch((error) => error);
    if (!(outcome instanceof Error)) return void expect(outcome.setup.parameters.codes).toBeGreaterThan(0);
    expect(outcome).toBeInstanceOf(InputError);
    expect(outcome.message).not.toContain("\n");
  };
  await fc.assert(fc.asyncProperty(fc.constantFrom(YAML, JSON_TEXT), edits, check), { numRuns: 400 });
});
