// The turbo code's internal interleaver: 3GPP TS 25.212, clause 4.2.3.2.3.
import { InputError } from "../common/errors.js";

export const MIN_TURBO_BITS = 40;
export const MAX_TURBO_BITS = 5114;

const TWENTY_ROWS = [19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 10, 8, 13, 17, 3, 1, 16, 6, 15, 11];
const TWENTY_ROWS_SPECIAL = [19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 16, 13, 17, 15, 3, 1, 6, 11, 8, 10];

function isPrime(n: number): boolean {
  for (let divisor = 2; divisor * divisor <= n; divisor++) if (n % divisor === 0) return false;
  return true;
}

function firstPrime(from: number, fits: (prime: number) => boolean): number {
  let n = from;
  while (!(isPrime(n) && fits(n))) n++;
  return n;
}

/** v⁰, v¹, … modulo the prime, for its smallest primitive root v. */
function rootPowers(prime: number): number[] {
  for (let root = 2; ; root++) {
    const powers = [1];
    for (let power = root; power !== 1; power = (power * root) % prime) powers.push(power);
    if (powers.length === prime - 1) return powers;
  }
}

function isWithin(length: number, low: number, high: number): boolean {
  return length >= low && length <= high;
}

/** The rows of the written matrix, in the order in which each column is read. */
function rowOrder(length: number): readonly number[] {
  if (length < 160) return [4, 3, 2, 1, 0];
  if (length <= 200 || isWithin(length, 481, 530)) return [9, 8, 7, 6, 5, 4, 3, 2, 1, 0];
  return isWithin(length, 2281, 2480) || isWithin(length, 3161, 3210) ? TWENTY_ROWS_SPECIAL : TWENTY_ROWS;
}

/** The permutation π, counted from 0: the second encoder's input n is message bit π[n]. */
export function umtsInterleaver(length: number): Int32Array {
  if (!Number.isInteger(length) || !isWithin(length, MIN_TURBO_BITS, MAX_TURBO_BITS))
    throw new InputError(`a turbo block has ${MIN_TURBO_BITS} to ${MAX_TURBO_BITS} bits, got ${length}`);
  const rows = rowOrder(length);
  const fewestColumns = isWithin(length, 481, 530) ? 53 : Math.ceil(length / rows.length);
  const prime = firstPrime(fewestColumns - 1, () => true);
  const columns = Math.max(fewestColumns, prime - 1);
  const powers = rootPowers(prime);

  let stride = 1;
  const permutedRows = rows.map((row) => {
    const order = powers.map((_, j) => powers[(j * stride) % (prime - 1)] - Number(columns < prime));
    order.push(0, prime);
    if (columns > prime && row === rows.length - 1 && length === rows.length * columns)
      [order[0], order[prime]] = [order[prime], order[0]];
    stride = firstPrime(Math.max(7, stride + 1), (candidate) => (prime - 1) % candidate !== 0);
    return order.map((column) => row * columns + column);
  });

  const indices = Array.from({ length: columns }, (_, column) => permutedRows.map((row) => row[column]));
  return Int32Array.from(indices.flat().filter((index) => index < length));
}
