import type { Arena, Iq } from "../../dsp/arena.js";
import type { GridChannel, UplinkSelector } from "../grid.js";
import { tabulatedTail } from "./gaussian-tail.js";
import { type McParameters, SUBCARRIERS, SYMBOL_BITS } from "./parameters.js";
import { Signatures } from "./signatures.js";
import type { Tables } from "./tables.js";

/**
 * Scores interleavers by how the detector would fare, from μ = 1 − v·[(C + v·I)^−1]_kk for each user
 * and bit. On the uplink it reads H[k,a,f]. On the downlink it reads T[u,k,f], and the terms of user u
 * come from that mobile's own C.
 */
export class Selector implements UplinkSelector {
  private readonly signatures: Signatures;
  private readonly present: Uint8Array;
  private load = 0;

  constructor(
    arena: Arena,
    private readonly parameters: McParameters,
    private readonly tables: Tables,
  ) {
    this.signatures = new Signatures(arena, parameters);
    this.present = new Uint8Array(parameters.users).fill(1);
  }

  select(channel: GridChannel, segment: number, present: Uint8Array, frameNumber: number): number {
    this.present.set(present);
    this.prepare(channel.noisePower, frameNumber);
    return this.best(channel.response, channel.startOf(segment));
  }

  /** Comes before `best` and `score`. */
  prepare(noisePower: number, frameNumber: number): void {
    const { signatures, tables } = this;
    tables.useFrame(frameNumber);
    signatures.useCodes(tables.codes, this.present);
    this.load = signatures.loadOf(noisePower);
    signatures.inverter.loads.fill(this.load);
  }

  /** The first index with the largest score. */
  best(response: Iq, start: number): number {
    const { orders } = this.tables;
    if (orders.length === 1) return 0;
    let best = 0;
    let largest = Number.NEGATIVE_INFINITY;
    for (let index = 0; index < orders.length; index++) {
      const score = this.score(response, start, orders[index]);
      if (score > largest) {
        best = index;
        largest = score;
      }
    }
    return best;
  }

  score(response: Iq, start: number, order: Int32Array): number {
    const { signatures } = this;
    const { link, users, select } = this.parameters;
    let total = select === "maxMin" ? 1 : 0;
    for (let user = 0; user < users; user++) {
      if (user === 0 || link === "down") {
        signatures.gather(response, start + user * users * SUBCARRIERS, order, 0, users);
        signatures.correlate();
        if (select !== "sumSinrMf") signatures.inverter.invertDiagonal();
      }
      if (this.present[user] === 0) continue;
      if (select === "sumSinr") total += this.sinr(user);
      else if (select === "sumSinrMf") total += this.matchedSinr(user);
      else if (select === "minBer") total -= this.errorRate(user) / users;
      else for (let m = 0; m < SYMBOL_BITS; m++) total = Math.min(total, 1 - this.meanSquareError(user, m));
    }
    return total;
  }

  /** 1 − μ */
  private meanSquareError(user: number, bit: number): number {
    return Math.min(1, this.load * this.signatures.inverter.diagonal[user * SYMBOL_BITS + bit]);
  }

  /** Σ μ² / Σ μ·(1 − μ) */
  private sinr(user: number): number {
    let signal = 0;
    let rest = 0;
    for (let m = 0; m < SYMBOL_BITS; m++) {
      const error = this.meanSquareError(user, m);
      signal += (1 - error) * (1 - error);
      rest += (1 - error) * error;
    }
    return rest > 0 ? signal / rest : 0;
  }

  /** Σ C_kk² / Σ (Σ_{j≠k} |C_jk|² + v·C_kk) */
  private matchedSinr(user: number): number {
    const { re, im, rows } = this.signatures.inverter.matrices;
    let signal = 0;
    let rest = 0;
    for (let other = 0; other < rows; other++) {
      const start = (Math.max(user, other) * rows + Math.min(user, other)) * SYMBOL_BITS;
      for (let at = start; at < start + SYMBOL_BITS; at++) {
        if (other === user) signal += re[at] * re[at];
        rest += other === user ? this.load * re[at] : re[at] * re[at] + (im ? im[at] * im[at] : 0);
      }
    }
    return rest > 0 ? signal / rest : 0;
  }

  /** The mean of Q(√(2·μ/(1 − μ))). The widely linear μ already counts only the real noise: no 2. */
  private errorRate(user: number): number {
    const gain = this.signatures.isWidelyLinear ? 1 : 2;
    let sum = 0;
    for (let m = 0; m < SYMBOL_BITS; m++)
      sum += tabulatedTail(Math.sqrt(gain * (1 / this.meanSquareError(user, m) - 1)));
    return sum / SYMBOL_BITS;
  }
}
