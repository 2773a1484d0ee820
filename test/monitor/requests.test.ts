import fc from "fast-check";
import { expect, test } from "vitest";
import { parseMessage } from "../../src/monitor/requests.js";

const id = fc.oneof(fc.integer(), fc.string({ maxLength: 20 }));
const value = fc.oneof(fc.integer(), fc.boolean(), fc.string(), fc.array(fc.integer()));
const request = fc.oneof(
  fc.record({
    type: fc.constant("set"),
    values: fc.dictionary(fc.stringMatching(/^[a-z.]{1,20}$/), value, { minKeys: 1 }),
  }),
  fc.record({ type: fc.constant("watch"), slot: fc.nat() }),
  fc.record({ type: fc.constant("save") }),
);

test("a valid request comes out as it went in, with its id, whatever else the message holds", () => {
  fc.assert(
    fc.property(request, id, fc.jsonValue(), (request, id, extra) => {
      expect(parseMessage(JSON.stringify({ ...request, id, extra }))).toEqual({ id, request });
    }),
  );
});

test("any text gives a short fault, or a request that parses to itself", () => {
  const damaged = fc
    .tuple(request, fc.nat(60), fc.nat(3), fc.string({ maxLength: 3 }))
    .map(([request, at, cut, patch]) => {
      const text = JSON.stringify(request);
      return text.slice(0, at) + patch + text.slice(at + cut);
    });
  const wrongField = fc
    .tuple(request, fc.constantFrom("type", "id", "values", "slot"), fc.jsonValue())
    .map(([request, key, junk]) => JSON.stringify({ ...request, [key]: junk }));
  fc.assert(
    fc.property(fc.oneof(fc.string({ unit: "binary" }), fc.json(), damaged, wrongField), (text) => {
      const parsed = parseMessage(text);
      if ("fault" in parsed) expect(parsed.fault).toMatch(/^.{10,250}$/s);
      else expect(parseMessage(JSON.stringify(parsed.request))).toEqual({ request: parsed.request });
    }),
    { numRuns: 2000 },
  );
});

test.for([
  ["[]", /JSON object/],
  ['{"type":"transmit"}', /type must be set, watch or save/],
  ['{"type":"watch","slot":-1}', /slot must be a whole number/],
  ['{"type":"set","values":{}}', /at least one key/],
  ['{"type":"set","values":{"a":1e999}}', /values.a must be/],
  [`{"type":"set","values":{"a":${"[".repeat(8000)}${"]".repeat(8000)}}}`, /values.a must be/],
] as const)("message %# is refused with its reason", ([text, reason]) => {
  expect(parseMessage(text)).toMatchObject({ fault: expect.stringMatching(reason) });
});
