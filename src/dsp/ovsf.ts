/**
 * The row of the Hadamard matrix that is the OVSF code c(length, index): the index with its bits
 * reversed. The tree is c(1, 0) = [1], c(2P, 2n) = [c, c] and c(2P, 2n + 1) = [c, −c], with c = c(P, n).
 */
export function hadamardRowOf(length: number, index: number): number {
  let row = 0;
  for (let bit = 1; bit < length; bit *= 2) row = 2 * row + (index & bit ? 1 : 0);
  return row;
}
