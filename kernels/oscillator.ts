import { differenceOfProducts, firstLanes, storeAt, sumOfProducts } from "./lib/lanes";
import { cosOfPhase, sinOfPhase } from "./lib/math";

const RUN = 64;
const TO_SINES: usize = 4 * (RUN + 4);

/** turns[m] = exp(j·2π·m·step/2³²) for m from `first` to before `end`: 68 cosines, then 68 sines. */
function fillTurns(turns: usize, step: i32, first: i32, end: i32): void {
  let phases = i32x4.mul(i32x4.splat(step), i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3)));
  let m = first;
  // V8 moves the series' constants out of a do-while, and not out of a for loop.
  do {
    storeAt(turns, m, cosOfPhase(phases));
    storeAt(turns + TO_SINES, m, sinOfPhase(phases));
    phases = i32x4.add(phases, i32x4.splat(step << 2));
    m += 4;
  } while (m < end);
}

/** Four samples times the run's phasor and their own turns. The lanes of `mask` are written. */
function mixFour(
  xRe: usize,
  xIm: usize,
  turn: usize,
  runCos: v128,
  runSin: v128,
  adds: bool,
  isWhole: bool,
  mask: v128,
  outRe: usize,
  outIm: usize,
): void {
  const turnCos = v128.load(turn);
  const turnSin = v128.load(turn, TO_SINES);
  const cos = differenceOfProducts(runCos, turnCos, runSin, turnSin);
  const sin = sumOfProducts(runCos, turnSin, runSin, turnCos);
  const a = v128.load(xRe);
  const b = v128.load(xIm);
  let re = differenceOfProducts(a, cos, b, sin);
  let im = sumOfProducts(a, sin, b, cos);
  if (adds) {
    re = f32x4.add(re, v128.load(outRe));
    im = f32x4.add(im, v128.load(outIm));
  }
  v128.store(outRe, isWhole ? re : v128.bitselect(re, v128.load(outRe), mask));
  v128.store(outIm, isWhole ? im : v128.bitselect(im, v128.load(outIm), mask));
}

/**
 * out[n] = x[n]·exp(j·2π·(phase + n·step)/2³²), added to what out[n] holds if `adds` is 1.
 * The phasor is that of the start of a run of 64 samples, times a turn from a table; x[0] lies `intoRun`
 * into its run. The phase is an integer, so it never drifts and no value depends on where a call begins.
 */
export function mix(
  xRe: usize,
  xIm: usize,
  phase: i32,
  step: i32,
  intoRun: i32,
  turns: usize,
  adds: i32,
  outRe: usize,
  outIm: usize,
  count: i32,
): void {
  if (count <= 0) return;
  if (intoRun + count > RUN) fillTurns(turns, step, 0, RUN);
  else fillTurns(turns, step, intoRun, intoRun + count);
  let runStart = -intoRun;
  do {
    const phasor = sinOfPhase(i32x4.add(i32x4.splat(phase + runStart * step), i32x4(0x40000000, 0, 0, 0)));
    const cos = v128.shuffle<f32>(phasor, phasor, 0, 0, 0, 0);
    const sin = v128.shuffle<f32>(phasor, phasor, 1, 1, 1, 1);
    const turn = turns - ((runStart as usize) << 2);
    const end = (min(runStart + RUN, count) as usize) << 2;
    let at = (max(runStart, 0) as usize) << 2;
    if (adds)
      for (; at + 16 <= end; at += 16)
        mixFour(xRe + at, xIm + at, turn + at, cos, sin, true, true, cos, outRe + at, outIm + at);
    else
      for (; at + 16 <= end; at += 16)
        mixFour(xRe + at, xIm + at, turn + at, cos, sin, false, true, cos, outRe + at, outIm + at);
    if (at < end) {
      const mask = firstLanes(((end - at) >> 2) as i32);
      mixFour(xRe + at, xIm + at, turn + at, cos, sin, adds !== 0, false, mask, outRe + at, outIm + at);
    }
    runStart += RUN;
  } while (runStart < count);
}
