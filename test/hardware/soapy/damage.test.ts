// What SoapyHackRF can do to a stream without saying so.
import { expect, test } from "vitest";
import { setupOf } from "../../../src/frame/profiles.js";
import { Air, between, joined } from "../../support/air.js";

const BLOCK = 131_072;
const FRAMES = 36;
const air = new Air(setupOf("hsdpa"), 8e6);
const heard = air.impair(air.transmit({ frames: FRAMES }), { snr: 15, cfo: 18e3, ppm: 20 });
const at = 3 * BLOCK;

test.each([
  ["75 samples are cut", 75, 0],
  ["a block is cut", BLOCK, 0],
  ["a stale block takes a block's place", BLOCK, BLOCK],
])(
  "when %s, only the frames touched and at most two more are lost, and none comes twice",
  (_, cut, stale) => {
    const { good } = air.receive(
      joined(between(heard, 0, at), between(heard, BLOCK, BLOCK + stale), between(heard, at + cut)),
    );
    const [first, last] = [at, at + cut].map((sample) => Math.floor(sample / air.frameSamples));
    const untouched = Array.from({ length: FRAMES }, (_, n) => n).filter((n) => n < first || n > last + 2);
    expect(good).toEqual(expect.arrayContaining(untouched));
    expect(new Set(good).size).toBe(good.length);
    expect(good.length).toBeLessThan(FRAMES + (cut < BLOCK ? 1 : -4));
  },
);
