// Batches of small matrices, such as one for each subcarrier. The systems of a batch fill the SIMD lanes.
import { linearAlgebraKernel } from "../../kernels/built/linear-algebra.js";
import { type Arena, addressOf } from "./arena.js";

/** An arena's arrays. Without `im` the values are real. */
export interface Rails {
  readonly re: Float32Array;
  readonly im?: Float32Array;
}

/**
 * A view: entry (i, j) of system s lies at start + i·rowStride + j·columnStride + s.
 * Its owner may move it, or narrow it, between operations.
 */
export interface Matrices {
  readonly re: Float32Array;
  readonly im: Float32Array | undefined;
  readonly systems: number;
  readonly rowStride: number;
  readonly columnStride: number;
  /** Whether the stored values count as their conjugates. */
  readonly isConjugate: boolean;
  start: number;
  rows: number;
  columns: number;
}

export function matricesOver(
  { re, im }: Rails,
  rows: number,
  columns: number,
  systems: number,
  rowStride = columns * systems,
): Matrices {
  return { re, im, systems, rowStride, columnStride: systems, isConjugate: false, start: 0, rows, columns };
}

export function allocateMatrices(
  arena: Arena,
  rows: number,
  columns: number,
  systems: number,
  isReal = false,
): Matrices {
  const length = rows * columns * systems;
  return matricesOver(isReal ? { re: arena.f32(length) } : arena.iq(length), rows, columns, systems);
}

export function transposed(m: Matrices): Matrices {
  return { ...m, rowStride: m.columnStride, columnStride: m.rowStride, rows: m.columns, columns: m.rows };
}

export function conjugated(m: Matrices): Matrices {
  return { ...m, isConjugate: !m.isConjugate };
}

export function adjoint(m: Matrices): Matrices {
  return conjugated(transposed(m));
}

function realAddress({ re, start, rows, columns, rowStride, columnStride, systems }: Matrices): number {
  if (start < 0 || start + (rows - 1) * rowStride + (columns - 1) * columnStride + systems > re.length)
    throw new RangeError(`${rows} × ${columns} matrices at ${start} do not fit an array of ${re.length}`);
  return addressOf(re, start);
}

function imaginaryAddress({ im, start }: Matrices): number {
  return im === undefined ? 0 : addressOf(im, start);
}

/**
 * out = a·b; a real `out` takes the real part. Either all three are real, or `a` and at least one other
 * are complex. `isLower` writes only the lower triangle. `out` must not overlap a factor.
 */
export function multiply(a: Matrices, b: Matrices, out: Matrices, isLower = false): void {
  if (a.columns !== b.rows || out.rows !== a.rows || out.columns !== b.columns)
    throw new RangeError(
      `cannot multiply ${a.rows} × ${a.columns} by ${b.rows} × ${b.columns} into ${out.rows} × ${out.columns}`,
    );
  if (out.systems % 8 !== 0 || a.systems !== out.systems || b.systems !== out.systems)
    throw new RangeError(`a product needs the same multiple of 8 systems throughout, got ${out.systems}`);
  if ((a.im === undefined) !== (b.im === undefined && out.im === undefined))
    throw new RangeError("a product must be all real, or complex in its first factor and one more place");
  linearAlgebraKernel.multiply(
    realAddress(a),
    imaginaryAddress(a),
    4 * a.rowStride,
    4 * a.columnStride,
    Number(a.isConjugate),
    realAddress(b),
    imaginaryAddress(b),
    4 * b.rowStride,
    4 * b.columnStride,
    Number(b.isConjugate),
    realAddress(out),
    imaginaryAddress(out),
    4 * out.rowStride,
    4 * out.columnStride,
    out.rows,
    a.columns,
    out.columns,
    out.systems,
    Number(isLower),
  );
}

/**
 * P = (C + diag(loads))^−1 for Hermitian C ≥ 0, by Cholesky's method. A load counts as at least 2·10⁻⁶
 * of its diagonal entry, so a singular C gives a finite P.
 */
export class HermitianInverter {
  /** Input: the lower triangle of C. After `invert`, all of P. */
  readonly matrices: Matrices;
  /** Input: one for each row, the same in all systems. */
  readonly loads: Float32Array;
  /** Output: P_ii at i·systems + s. */
  readonly diagonal: Float32Array;
  private readonly work: Float32Array;

  constructor(arena: Arena, size: number, systems: number, isReal = false) {
    if (systems % 4 !== 0) throw new RangeError(`systems must be a multiple of 4, got ${systems}`);
    this.matrices = allocateMatrices(arena, size, size, systems, isReal);
    this.loads = arena.f32(size);
    this.diagonal = arena.f32(size * systems);
    this.work = arena.f32(8 * (size * size + 1));
  }

  invert(): void {
    this.run(1);
  }

  /** Fills only `diagonal`, and leaves C as it is. */
  invertDiagonal(): void {
    this.run(0);
  }

  private run(isWhole: number): void {
    const { matrices } = this;
    linearAlgebraKernel.invert(
      realAddress(matrices),
      imaginaryAddress(matrices),
      addressOf(this.loads),
      this.loads.length,
      matrices.systems,
      addressOf(this.work),
      addressOf(this.diagonal),
      isWhole,
    );
  }
}
