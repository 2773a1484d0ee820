// Closed-form bit error rates of BPSK, which are also those of Gray-mapped QPSK.
import { powerFromDb } from "../common/units.js";

const SERIES_LIMIT = 3;
const TERMS = 80;

/** Q(x): the chance that a unit Gaussian exceeds x. Good to 12 digits, far into the tail. */
export function gaussianTail(x: number): number {
  if (x < 0) return 1 - gaussianTail(-x);
  const density = Math.exp((-x * x) / 2) / Math.sqrt(2 * Math.PI);
  let nested = x;
  if (x < SERIES_LIMIT) {
    // 1/2 − φ(x)·(x + x³/3 + x⁵/(3·5) + …)
    for (let n = TERMS; n > 0; n--) nested = x + (nested * x * x) / (2 * n + 1);
    return 0.5 - density * nested;
  }
  // φ(x) / (x + 1/(x + 2/(x + …)))
  for (let n = TERMS; n > 0; n--) nested = x + n / nested;
  return density / nested;
}

/** Q(√(2·Eb/N0)). */
export function awgnBer(ebn0Db: number): number {
  return gaussianTail(Math.sqrt(2 * powerFromDb(ebn0Db)));
}

/**
 * Maximal-ratio combining of independent Rayleigh branches, with mean SNRs G_k = powers[k]·Eb/N0:
 * (1/π) ∫ Π_k sin²θ / (sin²θ + G_k) dθ over 0..π/2. Unlike the sum of partial fractions, this form
 * also takes equal powers.
 */
export function rayleighMrcBer(ebn0Db: number, powers: readonly number[] = [1]): number {
  const ebn0 = powerFromDb(ebn0Db);
  const nodes = 256;
  let sum = 0;
  for (let n = 0; n < nodes; n++) {
    const sine2 = Math.sin(((n + 0.5) * Math.PI) / (2 * nodes)) ** 2;
    sum += powers.reduce((product, power) => (product * sine2) / (sine2 + power * ebn0), 1);
  }
  return sum / (2 * nodes);
}
