// Every point's trials are counted in the same chunks: 20 of one trial, then ever longer ones, each 4 to
// 10 % of all before it. Budgets of any size thus share their work, and points can be compared chunk by chunk.

function chunkLengthAt(first: number): number {
  const decade = 10 ** (String(first).length - 2);
  if (first < 20) return 1;
  return decade * (first < 20 * decade ? 1 : first < 50 * decade ? 2 : 5);
}

export interface Chunk {
  readonly first: number;
  readonly end: number;
}

/** The fewest chunks that hold `trials`. 400 or 1500 fit exactly, and 250 become 260. */
export function chunksOf(trials: number): Chunk[] {
  const chunks: Chunk[] = [];
  for (let first = 0; first < trials; first += chunkLengthAt(first))
    chunks.push({ first, end: first + chunkLengthAt(first) });
  return chunks;
}
