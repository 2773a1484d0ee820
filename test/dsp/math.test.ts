import { readFileSync } from "node:fs";
import asc from "assemblyscript/asc";
import { beforeAll, expect, test } from "vitest";
import { instantiate } from "../../kernels/host/instantiate.js";
import { addressOf } from "../../src/dsp/arena.js";
import { arena } from "./signals.js";

const NAMES = ["sinOfPhase", "cosOfPhase", "naturalLog", "exponential", "softBit"];
const COUNT = 40_000;
let kernel: Record<string, (x: number, out: number, bytes: number) => void>;

// The library is only ever inlined, so the test compiles a kernel that maps each function over an array.
beforeAll(async () => {
  const maps = NAMES.map(
    (name) => `export function ${name}(x: usize, out: usize, bytes: usize): void {
      for (let at: usize = 0; at < bytes; at += 16) v128.store(out + at, math.${name}(v128.load(x + at)));
    }`,
  );
  const source = `import * as math from "./kernels/lib/math";\n${maps.join("\n")}`;
  const options = "map.ts -o wasm --runtime stub --enable simd --importMemory --use abort=";
  const { error } = await asc.main(options.split(" "), {
    readFile: (path) =>
      path === "map.ts" ? source : path.includes("lib/") ? readFileSync(path, "utf8") : null,
    listFiles: () => [],
    writeFile: (_, bytes) => {
      kernel = instantiate(Buffer.from(bytes).toString("base64"));
    },
  });
  expect(error).toBeNull();
});

/** The largest error of one function over `x`. */
function worst(name: string, x: Float32Array | Int32Array, error: (x: number, y: number) => number) {
  const y = arena.f32(x.length);
  kernel[name](addressOf(x), addressOf(y), x.byteLength);
  return y.reduce((most, value, n) => Math.max(most, Math.abs(error(x[n], value))), 0);
}

function sweep(valueAt: (share: number) => number) {
  const x = arena.f32(COUNT);
  x.set(x.map((_, n) => valueAt((2 * n) / COUNT - 1)));
  return x;
}

test("sine and cosine, at the quadrants' edges too", () => {
  const phases = arena.i32(COUNT);
  phases.set(phases.map((_, n) => (n < 12 ? (n >> 2) - 1 + (n << 30) : Math.imul(n, 0x9e3779b9))));
  expect(worst("sinOfPhase", phases, (x, y) => y - Math.sin((Math.PI * x) / 2 ** 31))).toBeLessThan(3e-7);
  expect(worst("cosOfPhase", phases, (x, y) => y - Math.cos((Math.PI * x) / 2 ** 31))).toBeLessThan(3e-7);
});

test("the logarithm, over all normal numbers and close to 1", () => {
  for (const range of [87, 1, 1e-3]) {
    const x = sweep((share) => Math.exp(range * share));
    expect(worst("naturalLog", x, (x, y) => (x === 1 ? y : y / Math.log(x) - 1))).toBeLessThan(4e-7);
  }
});

test("the exponential", () => {
  expect(
    worst(
      "exponential",
      sweep((share) => 80 * share),
      (x, y) => y / Math.exp(x) - 1,
    ),
  ).toBeLessThan(1e-5);
});

test("soft bits, which stay within ±1 for any LLR", () => {
  for (const range of [40, 1e30])
    expect(
      worst(
        "softBit",
        sweep((share) => range * share),
        (x, y) => y - Math.tanh(x / 2),
      ),
    ).toBeLessThan(2e-6);
  expect(
    worst(
      "softBit",
      sweep((share) => 50 * share),
      (_, y) => y,
    ),
  ).toBeLessThanOrEqual(1);
});
