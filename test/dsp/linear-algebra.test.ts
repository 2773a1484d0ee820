import { afterEach, expect, test } from "vitest";
import { Arena } from "../../src/dsp/arena.js";
import {
  adjoint,
  allocateMatrices,
  conjugated,
  HermitianInverter,
  type Matrices,
  multiply,
  transposed,
} from "../../src/dsp/linear-algebra.js";
import { Random } from "../../src/dsp/random.js";

const SYSTEMS = 16;
const arena = new Arena();
const random = new Random(1);
afterEach(() => arena.release());

function drawn(rows, columns, isReal = false): Matrices {
  const m = allocateMatrices(arena, rows, columns, SYSTEMS, isReal);
  for (const rail of [m.re, m.im]) rail?.set(rail.map(() => random.gaussian()));
  return m;
}

function entry(m: Matrices, i, j, s) {
  const at = m.start + i * m.rowStride + j * m.columnStride + s;
  return [m.re[at], (m.im?.[at] ?? 0) * (m.isConjugate ? -1 : 1)];
}

function productEntry(a: Matrices, b: Matrices, i, j, s) {
  const sum = [0, 0];
  for (let l = 0; l < a.columns; l++) {
    const [[p, q], [r, t]] = [entry(a, i, l, s), entry(b, l, j, s)];
    sum[0] += p * r - q * t;
    sum[1] += p * t + q * r;
  }
  return sum;
}

function largestOver(m: Matrices, errorAt) {
  let largest = 0;
  for (let i = 0; i < m.rows; i++)
    for (let j = 0; j < m.columns; j++)
      for (let s = 0; s < SYSTEMS; s++) largest = Math.max(largest, errorAt(i, j, s));
  return largest;
}

test.each([
  ["complex", () => [drawn(3, 5), drawn(5, 2), drawn(3, 2)]],
  ["adjoint by transposed", () => [adjoint(drawn(5, 3)), transposed(drawn(2, 5)), transposed(drawn(2, 3))]],
  ["both conjugated", () => [conjugated(drawn(3, 5)), conjugated(drawn(5, 2)), drawn(3, 2)]],
  ["real part", () => [drawn(3, 5), adjoint(drawn(2, 5)), drawn(3, 2, true)]],
  ["complex by real", () => [conjugated(drawn(3, 5)), drawn(5, 2, true), drawn(3, 2)]],
  ["real", () => [drawn(3, 5, true), drawn(5, 2, true), drawn(3, 2, true)]],
])("a product matches the sum written out: %s", (_, make) => {
  const [a, b, out] = make();
  multiply(a, b, out);
  const error = largestOver(out, (i, j, s) => {
    const [got, want] = [entry(out, i, j, s), productEntry(a, b, i, j, s)];
    return Math.hypot(got[0] - want[0], out.im ? got[1] - want[1] : 0);
  });
  expect(error).toBeLessThan(1e-5);
});

test.each([1, 2, 7, 20].flatMap((size) => [[size, false] as const, [size, true] as const]))(
  "P·(C + diag(loads)) = I at size %i, real: %s",
  (size, isReal) => {
    const a = drawn(size, 12, isReal);
    const loaded = drawn(size, size, isReal);
    const inverter = new HermitianInverter(arena, size, SYSTEMS, isReal);
    multiply(a, adjoint(a), loaded);
    multiply(a, adjoint(a), inverter.matrices, true);
    for (let i = 0; i < size; i++) {
      inverter.loads[i] = 0.5 + i;
      for (let s = 0; s < SYSTEMS; s++) loaded.re[i * (size + 1) * SYSTEMS + s] += 0.5 + i;
    }
    inverter.invertDiagonal();
    const diagonal = inverter.diagonal.slice();
    inverter.invert();
    const error = largestOver(loaded, (i, j, s) => {
      const [re, im] = productEntry(inverter.matrices, loaded, i, j, s);
      const offDiagonal = diagonal[i * SYSTEMS + s] - entry(inverter.matrices, i, i, s)[0];
      return Math.hypot(re - Number(i === j), im, offDiagonal);
    });
    expect(error).toBeLessThan(1e-4);
  },
);

test.each([0, 1, 16])("a matrix of size 64 and rank %i with no load has a finite inverse", (rank) => {
  const inverter = new HermitianInverter(arena, 64, SYSTEMS);
  const a = drawn(64, Math.max(rank, 1));
  if (rank > 0) multiply(a, adjoint(a), inverter.matrices, true);
  inverter.invert();
  expect(inverter.matrices.re.every(Number.isFinite)).toBe(true);
  expect(inverter.diagonal.every((value) => value > 0 && Number.isFinite(value))).toBe(true);
});

test("shapes that a kernel would overrun are refused", () => {
  expect(() => multiply(drawn(2, 3), drawn(2, 3), drawn(2, 3))).toThrow(/cannot multiply/);
  expect(() => multiply({ ...drawn(2, 2), start: 8 }, drawn(2, 2), drawn(2, 2))).toThrow(/do not fit/);
  expect(() => multiply(drawn(2, 2, true), drawn(2, 2), drawn(2, 2))).toThrow(/all real/);
});
