// Whole-array operations on planar samples from an Arena. Each run is given by its start and a count.
import { vectorKernel } from "../../kernels/built/vector.js";
import { addressOf, type Iq, isInArena } from "./arena.js";

function copyRail(from: Float32Array, start: number, to: Float32Array, toStart: number, count: number): void {
  if (isInArena(from) && isInArena(to))
    vectorKernel.copy(addressOf(from, start), addressOf(to, toStart), count);
  else if (start === 0 && count === from.length) to.set(from, toStart);
  else to.set(from.subarray(start, start + count), toStart);
}

/** Also takes ordinary arrays, and runs that overlap within one array. */
export function copyIq(from: Iq, start: number, to: Iq, toStart: number, count: number): void {
  if (start + count > from.re.length || toStart + count > to.re.length)
    throw new RangeError(`cannot copy ${count} samples: an array is too short`);
  copyRail(from.re, start, to.re, toStart, count);
  copyRail(from.im, start, to.im, toStart, count);
}

export function clearIq(x: Iq, start = 0, count = x.re.length - start): void {
  x.re.fill(0, start, start + count);
  x.im.fill(0, start, start + count);
}

/** A view of part of `x`. It allocates, so make it once, at set-up. */
export function sliceIq(x: Iq, start: number, count: number): Iq {
  return { re: x.re.subarray(start, start + count), im: x.im.subarray(start, start + count) };
}

/** out = gain·x */
export function scaleIq(x: Iq, start: number, gain: number, out: Iq, outStart: number, count: number): void {
  vectorKernel.scale(addressOf(x.re, start), gain, addressOf(out.re, outStart), count);
  vectorKernel.scale(addressOf(x.im, start), gain, addressOf(out.im, outStart), count);
}

/** sum += gain·x */
export function addIq(x: Iq, start: number, gain: number, sum: Iq, sumStart: number, count: number): void {
  const re = addressOf(sum.re, sumStart);
  const im = addressOf(sum.im, sumStart);
  vectorKernel.combine(addressOf(x.re, start), gain, re, 1, 0, re, count);
  vectorKernel.combine(addressOf(x.im, start), gain, im, 1, 0, im, count);
}

function product(x: Iq, y: Iq, conjugate: number, out: Iq, count: number): void {
  vectorKernel.multiply(
    addressOf(x.re),
    addressOf(x.im),
    addressOf(y.re),
    addressOf(y.im),
    conjugate,
    addressOf(out.re),
    addressOf(out.im),
    count,
  );
}

/** out = x·y */
export function multiplyIq(x: Iq, y: Iq, out: Iq, count: number): void {
  product(x, y, 0, out, count);
}

/** out = x·conj(y) */
export function multiplyConjugateIq(x: Iq, y: Iq, out: Iq, count: number): void {
  product(x, y, 1, out, count);
}

/** out = |x|² */
export function powerOf(x: Iq, out: Float32Array, count: number): void {
  vectorKernel.power(addressOf(x.re), addressOf(x.im), addressOf(out), count);
}

/** Σ |x|² */
export function energyOf(x: Iq, start: number, count: number): number {
  const re = addressOf(x.re, start);
  const im = addressOf(x.im, start);
  return vectorKernel.dot(re, re, count) + vectorKernel.dot(im, im, count);
}

export function sumOf(x: Float32Array, start: number, count: number): number {
  return vectorKernel.sum(addressOf(x, start), count);
}

/** The index in `x` of the run's first largest element. */
export function indexOfMax(x: Float32Array, start: number, count: number): number {
  return start + vectorKernel.indexOfMax(addressOf(x, start), count);
}
