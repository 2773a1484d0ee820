// Superposed layers of ±1 chips. A layer's table (i32) holds 2·k + s for each chip: it carries the
// coded bit k, negated where s is 1. An array of pairs has an element for each such value.
// Counts of chips and of bits are multiples of 4, except in `project`.
import {
  differenceOfProducts,
  loadAt,
  mulAdd,
  storeAt,
  storeWithin,
  sumOfProducts,
  zipHigh,
  zipLow,
} from "./lib/lanes";
import { softBit } from "./lib/math";

function pairAt(pairs: usize, table: usize, chip: i32): usize {
  return pairs + (load<u32>(table + ((chip as usize) << 2)) << 2);
}

function gather(pairs: usize, table: usize, chip: i32): v128 {
  let lanes = v128.load32_zero(pairAt(pairs, table, chip));
  lanes = v128.load32_lane(pairAt(pairs, table, chip + 1), lanes, 1);
  lanes = v128.load32_lane(pairAt(pairs, table, chip + 2), lanes, 2);
  return v128.load32_lane(pairAt(pairs, table, chip + 3), lanes, 3);
}

function addTo(address: usize, value: f32): void {
  store<f32>(address, load<f32>(address) + value);
}

/** pairs[2k] = gain·x[k], pairs[2k + 1] = −gain·x[k] */
export function toPairs(x: usize, gain: f32, pairs: usize, bits: i32): void {
  const gains = f32x4.splat(gain);
  for (let k = 0; k < bits; k += 4) {
    const value = f32x4.mul(gains, loadAt(x, k));
    storeAt(pairs, 2 * k, zipLow(value, f32x4.neg(value)));
    storeAt(pairs, 2 * k + 4, zipHigh(value, f32x4.neg(value)));
  }
}

/** sum[j] += pairs[table[j]] */
export function superpose(pairs: usize, table: usize, sum: usize, chips: i32): void {
  for (let j = 0; j < chips; j += 4) storeAt(sum, j, f32x4.add(loadAt(sum, j), gather(pairs, table, j)));
}

/** out = share·base + Re(x·conj(scrambler)·gain) */
export function project(
  xRe: usize,
  xIm: usize,
  scramblerRe: usize,
  scramblerIm: usize,
  gainRe: f32,
  gainIm: f32,
  base: usize,
  share: f32,
  out: usize,
  count: i32,
): void {
  for (let j = 0; j < count; j += 4) {
    const a = loadAt(xRe, j);
    const b = loadAt(xIm, j);
    const c = loadAt(scramblerRe, j);
    const d = loadAt(scramblerIm, j);
    const re = sumOfProducts(a, c, b, d);
    const im = differenceOfProducts(b, c, a, d);
    const value = differenceOfProducts(re, f32x4.splat(gainRe), im, f32x4.splat(gainIm));
    storeWithin(out, j, count, mulAdd(loadAt(base, j), f32x4.splat(share), value));
  }
}

/**
 * One layer's chip LLRs, L = 2β·(z − E + β·m)/(max(0, W − β²·(1 − m²)) + σ²), and their signed sum
 * over each coded bit. z is `estimates`, σ² `noises`, E `means`, W `variances` and m `softChips`.
 * `pairs` is scratch.
 */
export function detect(
  estimates: usize,
  noises: usize,
  means: usize,
  variances: usize,
  softChips: usize,
  beta: f32,
  table: usize,
  chipLlrs: usize,
  chips: i32,
  pairs: usize,
  bitLlrs: usize,
  bits: i32,
): void {
  const betas = f32x4.splat(beta);
  const twice = f32x4.splat(2 * beta);
  const power = f32x4.splat(beta * beta);
  const zero = f32x4.splat(0);
  let j = 0;
  do {
    const own = f32x4.mul(betas, loadAt(softChips, j));
    const others = f32x4.pmax(zero, mulAdd(own, own, f32x4.sub(loadAt(variances, j), power)));
    const left = f32x4.add(f32x4.sub(loadAt(estimates, j), loadAt(means, j)), own);
    storeAt(chipLlrs, j, f32x4.div(f32x4.mul(twice, left), f32x4.add(others, loadAt(noises, j))));
    j += 4;
  } while (j < chips);

  memory.fill(pairs, 0, (bits as usize) << 3);
  for (j = 0; j < chips; j += 4) {
    const at = chipLlrs + ((j as usize) << 2);
    addTo(pairAt(pairs, table, j), load<f32>(at));
    addTo(pairAt(pairs, table, j + 1), load<f32>(at, 4));
    addTo(pairAt(pairs, table, j + 2), load<f32>(at, 8));
    addTo(pairAt(pairs, table, j + 3), load<f32>(at, 12));
  }
  for (let k = 0; k < bits; k += 4) {
    const low = loadAt(pairs, 2 * k);
    const high = loadAt(pairs, 2 * k + 4);
    const plain = v128.shuffle<f32>(low, high, 0, 2, 4, 6);
    storeAt(bitLlrs, k, f32x4.sub(plain, v128.shuffle<f32>(low, high, 1, 3, 5, 7)));
  }
}

/** m = tanh((pairs[table] − L)/2), and the totals E = Σ β·m and W = Σ β²·(1 − m²) follow. */
export function update(
  pairs: usize,
  table: usize,
  chipLlrs: usize,
  beta: f32,
  softChips: usize,
  means: usize,
  variances: usize,
  chips: i32,
): void {
  const betas = f32x4.splat(beta);
  let j = 0;
  do {
    const next = softBit(f32x4.sub(gather(pairs, table, j), loadAt(chipLlrs, j)));
    const last = loadAt(softChips, j);
    const change = f32x4.mul(betas, f32x4.sub(next, last));
    const both = f32x4.mul(betas, f32x4.add(next, last));
    storeAt(softChips, j, next);
    storeAt(means, j, f32x4.add(loadAt(means, j), change));
    storeAt(variances, j, f32x4.sub(loadAt(variances, j), f32x4.mul(change, both)));
    j += 4;
  } while (j < chips);
}
