import type { TurboCode } from "../../src/fec/turbo.js";
import { umtsInterleaver } from "../../src/fec/umts-interleaver.js";

const IMPOSSIBLE = -1e200;
const BRANCHES = Array.from({ length: 16 }, (_, index) => {
  const [s1, s2, s3, input] = [3, 2, 1, 0].map((shift) => (index >> shift) & 1);
  const entering = input ^ s2 ^ s3;
  return { from: index >> 1, to: 4 * entering + 2 * s1 + s2, bits: [input, entering ^ s1 ^ s3] };
});

/** The textbook turbo decoder, in double precision. */
export class PlainTurboDecoder {
  bits: number[] = [];
  private readonly priors: number[];

  constructor(
    private readonly code: TurboCode,
    private readonly isLogMap: boolean,
  ) {
    this.priors = new Array(code.infoBits).fill(0);
  }

  /** Returns every sent bit's a-posteriori LLR. */
  iterate(llrs: ArrayLike<number>): number[] {
    const { infoBits, rate } = this.code;
    const each = rate === "1/2" ? 2 : 3;
    const posteriors: number[] = [];
    const orders = [this.priors.map((_, n) => n), [...umtsInterleaver(infoBits)]];
    for (const [encoder, order] of orders.entries()) {
      const places = order.map((bit, n) => {
        if (each === 3) return [3 * bit, 3 * n + 1 + encoder];
        return n % 2 === encoder ? [2 * bit, 2 * n + 1] : [2 * bit];
      });
      for (const n of [0, 2, 4]) places.push([0, 1].map((i) => each * infoBits + 6 * encoder + n + i));
      const steps = places.map(([input, parity], n) => [
        llrs[input] + (this.priors[order[n]] ?? 0),
        llrs[parity] ?? 0,
      ]);
      for (const [n, results] of this.bcjr(steps).entries()) {
        for (const [i, place] of places[n].entries()) posteriors[place] = results[i];
        if (n < infoBits) this.priors[order[n]] = results[0] - steps[n][0];
      }
    }
    this.bits = this.priors.map((_, n) => Number(posteriors[each * n] < 0));
    return posteriors;
  }

  private join(metrics: number[]) {
    const best = Math.max(...metrics);
    return this.isLogMap ? best + Math.log(metrics.reduce((sum, x) => sum + Math.exp(x - best), 0)) : best;
  }

  private bcjr(steps: number[][]) {
    const gamma = (n: number, bits: number[]) => -bits[0] * steps[n][0] - bits[1] * steps[n][1];
    const pinned = [0, ...new Array(7).fill(IMPOSSIBLE)];
    const recurse = (row: number[], n: number, near: "from" | "to", far: "from" | "to") =>
      row.map((_, state) =>
        this.join(BRANCHES.filter((b) => b[far] === state).map((b) => row[b[near]] + gamma(n, b.bits))),
      );
    const alphas = [pinned];
    const betas = [pinned];
    for (let n = 0; n < steps.length; n++) {
      alphas.push(recurse(alphas[n], n, "from", "to"));
      betas.unshift(recurse(betas[0], steps.length - 1 - n, "to", "from"));
    }
    return steps.map((_, n) => {
      const through = (i: number, value: number) =>
        this.join(
          BRANCHES.filter((b) => b.bits[i] === value).map(
            (b) => alphas[n][b.from] + gamma(n, b.bits) + betas[n + 1][b.to],
          ),
        );
      return [0, 1].map((i) => through(i, 0) - through(i, 1));
    });
  }
}
