import { MEMORY_BYTES, memory } from "../../kernels/host/instantiate.js";
import { InputError } from "../common/errors.js";
import { roundUp } from "../common/units.js";

/** Planar complex samples: sample n is re[n] + j·im[n]. */
export interface Iq {
  readonly re: Float32Array;
  readonly im: Float32Array;
}

type View = Float32Array | Float64Array | Int32Array | Uint32Array | Int16Array | Uint16Array | Uint8Array;

interface Extent {
  start: number;
  end: number;
}

const buffer = memory.buffer;
const ALIGN_BYTES = 64;
/** Spare bytes after each array, so that a kernel may load whole vectors at its end. */
const SLACK_BYTES = 64;
/** Unused parts of the memory, in order of address. */
const free: Extent[] = [{ start: ALIGN_BYTES, end: MEMORY_BYTES }];

function take(bytes: number): Extent {
  const gap = free.find(({ start, end }) => end - start >= bytes);
  if (gap === undefined)
    throw new InputError(`these settings need more than the ${MEMORY_BYTES / 2 ** 20} MiB that a thread has`);
  gap.start += bytes;
  return { start: gap.start - bytes, end: gap.start };
}

function giveBack(extents: readonly Extent[]): void {
  const all = [...free.splice(0), ...extents].sort((a, b) => a.start - b.start || a.end - b.end);
  for (const extent of all) {
    const last = free.at(-1);
    if (last?.end === extent.start) last.end = extent.end;
    else free.push(extent);
  }
}

/**
 * Hands out zeroed arrays in the kernels' memory and takes them all back at once. A block gets its
 * arrays when it is constructed, from the arena of whoever owns it.
 */
export class Arena {
  private readonly extents: Extent[] = [];

  f32(length: number): Float32Array {
    return new Float32Array(buffer, this.reserve(length, 4), length);
  }

  f64(length: number): Float64Array {
    return new Float64Array(buffer, this.reserve(length, 8), length);
  }

  i32(length: number): Int32Array {
    return new Int32Array(buffer, this.reserve(length, 4), length);
  }

  i16(length: number): Int16Array {
    return new Int16Array(buffer, this.reserve(length, 2), length);
  }

  u8(length: number): Uint8Array {
    return new Uint8Array(buffer, this.reserve(length, 1), length);
  }

  /** `margin` more zero samples lie on either side, where kernels may reach and views do not. */
  iq(length: number, margin = 0): Iq {
    const rail = (): Float32Array => this.f32(length + 2 * margin).subarray(margin, margin + length);
    return { re: rail(), im: rail() };
  }

  /** Ends the life of every array from this arena, and of every block that holds one. */
  release(): void {
    giveBack(this.extents.splice(0));
  }

  private reserve(length: number, elementBytes: number): number {
    if (!Number.isInteger(length) || length < 0)
      throw new RangeError(`an array's length must be a whole number >= 0, got ${length}`);
    const extent = take(roundUp(length * elementBytes + SLACK_BYTES, ALIGN_BYTES));
    this.extents.push(extent);
    new Uint8Array(buffer).fill(0, extent.start, extent.end);
    return extent.start;
  }
}

/** A view's `buffer` and `byteOffset` are slow getters, so each view is checked once and remembers its address. */
const ADDRESS = Symbol("address");
type MarkedView = View & { readonly [ADDRESS]?: number };

export function isInArena(view: MarkedView): boolean {
  return view[ADDRESS] !== undefined || view.buffer === buffer;
}

function mark(view: View): number {
  if (view.buffer !== buffer) throw new TypeError("a kernel needs an array that comes from an Arena");
  Object.defineProperty(view, ADDRESS, { value: view.byteOffset });
  return view.byteOffset;
}

/** Where element `index` of an arena's array lies, for a kernel. */
export function addressOf(view: MarkedView, index = 0): number {
  // The commonest type has its own branch, which V8 then specialises.
  if (view instanceof Float32Array) return (view[ADDRESS] ?? mark(view)) + 4 * index;
  return (view[ADDRESS] ?? mark(view)) + index * view.BYTES_PER_ELEMENT;
}
