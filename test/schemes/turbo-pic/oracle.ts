// The five receivers, equation by equation in double precision.
import { type PicParameters, stagesOf, turboCodeOf } from "../../../src/schemes/turbo-pic/parameters.js";
import { PlainTurboDecoder } from "../../fec/turbo-oracle.js";
import { sum } from "./support.js";

type Matrix = number[][];

const dot = (a: number[], b: number[]) => sum(a.map((x, i) => x * b[i]));
const each = (rows: Matrix, f: (x: number, n: number, i: number) => number) =>
  rows.map((row, n) => row.map((x, i) => f(x, n, i)));

function table(x: number) {
  return Math.sign(x) * ([0.245, 0.635, 0.905][[0.5, 1, 2].findIndex((edge) => Math.abs(x) < edge)] ?? 1);
}

/** By Cramer's rule. */
function inverse(m: Matrix): Matrix {
  const minor = (a: Matrix, row: number, column: number) =>
    a.toSpliced(row, 1).map((r) => r.toSpliced(column, 1));
  const determinant = (a: Matrix): number =>
    a.length === 0 ? 1 : sum(a[0].map((x, k) => (-1) ** k * x * determinant(minor(a, 0, k))));
  const whole = determinant(m);
  return each(m, (_, i, k) => ((-1) ** (i + k) * determinant(minor(m, k, i))) / whole);
}

/** Takes y[bit][user] and each bit's R, and returns the last round's a-posteriori LLRs. */
export function detect(parameters: PicParameters, y: Matrix, correlations: Matrix[], sigma2: number): Matrix {
  const { receiver, iterations, feedback } = parameters;
  const { weights, alpha } = stagesOf(parameters);
  const f = parameters.tanh === "lut8" ? table : Math.tanh;
  const decoders = y[0].map(
    () => new PlainTurboDecoder(turboCodeOf(parameters), parameters.decoder === "log-map"),
  );
  let posteriors = each(y, () => 0);
  let extrinsics = posteriors;
  let z = y;
  const cleaned = (b: Matrix) =>
    each(y, (x, n, i) => x - dot(correlations[n][i], b[n]) + correlations[n][i][i] * b[n][i]);
  const soft = (p: number) =>
    each(z, (x, n, i) => f((alpha * ((2 * x) / (p * sigma2) + extrinsics[n][i])) / 2));

  function channelLlrs(round: number): Matrix {
    if (receiver === "conventional") return each(y, (x) => (2 * x) / sigma2);
    if (receiver === "tpic" || receiver === "mwpic") {
      const last = weights[weights.length - 1];
      let b = round === 0 ? each(y, Math.sign) : soft(last);
      for (const p of weights) {
        const before = z;
        z = each(cleaned(b), (u, n, i) => p * u + (1 - p) * before[n][i]);
        b = soft(p);
      }
      return each(z, (x) => (2 * x) / (last * sigma2));
    }
    const b = each(feedback === "app" ? posteriors : extrinsics, (llr) => f(llr / 2));
    if (receiver === "soft-pic")
      return each(cleaned(b), (u, n, i) => {
        const left = correlations[n][i].map((r, k) => (k === i ? 0 : r * r * (1 - b[n][k] ** 2)));
        return (2 * u) / (sigma2 + sum(left) / correlations[n][i][i]);
      });
    const v = y[0].map((_, k) => sum(b.map((row) => 1 - row[k] ** 2)) / b.length);
    const filters = new Map(
      [...new Set(correlations)].map((r) => [
        r,
        inverse(each(r, (x, i, k) => x * v[k] + (i === k ? sigma2 : 0))),
      ]),
    );
    const e = each(y, (x, n, i) => x - dot(correlations[n][i], b[n]));
    return each(y, (_, n, i) => {
      const filter = (filters.get(correlations[n]) as Matrix)[i];
      const q = dot(filter, correlations[n][i]);
      return (2 * (dot(filter, e[n]) + q * b[n][i])) / (1 - v[i] * q);
    });
  }

  for (let round = 0; round < iterations; round++) {
    const llrs = channelLlrs(round);
    const results = decoders.map((decoder, i) => decoder.iterate(llrs.map((row) => row[i])));
    posteriors = each(y, (_, n, i) => results[i][n]);
    extrinsics = each(posteriors, (x, n, i) => x - llrs[n][i]);
  }
  return posteriors;
}
