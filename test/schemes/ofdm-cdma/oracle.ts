// The filters of one coded-bit slot, in plain TypeScript and double precision.

const dot = (a, b) => a.reduce((sum, value, n) => sum + value * b[n], 0);

/** The inverse of a positive definite matrix, by Gauss and Jordan. */
function inverse(matrix) {
  const rows = matrix.map((row, i) => [...row, ...row.map((_, j) => Number(i === j))]);
  for (let i = 0; i < rows.length; i++) {
    const pivot = rows[i].map((value) => value / rows[i][i]);
    for (let k = 0; k < rows.length; k++) {
      const factor = rows[k][i];
      rows[k] = k === i ? pivot : rows[k].map((value, j) => value - factor * pivot[j]);
    }
  }
  return rows.map((row) => row.slice(rows.length));
}

/** `columns` are [Re a; Im a] for each user, `y` is [Re r; Im r], and `soft` the bits' means. */
export function slotValues({ filter, csi, countsResidual }, columns, y, soft, noise) {
  const variances = soft.map((s) => 1 - s * s);
  const energies = columns.map((a) => dot(a, a));
  const residual = y.map(
    (value, n) =>
      value -
      dot(
        soft,
        columns.map((a) => a[n]),
      ),
  );
  if (filter === "matched")
    return columns.map((a, j) => {
      const others = countsResidual ? (dot(energies, variances) - energies[j] * variances[j]) / 32 : 0;
      return (4 * (dot(a, residual) + energies[j] * soft[j])) / (noise + others);
    });
  if (filter === "wlmmse") {
    const entry = (m, n) =>
      dot(
        variances,
        columns.map((a) => a[m] * a[n]),
      ) + (m === n ? noise / 2 : 0);
    const precision = inverse(y.map((_, m) => y.map((_, n) => entry(m, n))));
    return columns.map((a, j) => {
      const weights = precision.map((row) => dot(row, a));
      const q = dot(weights, a);
      return (2 * (dot(weights, residual) + q * soft[j])) / (1 - variances[j] * q);
    });
  }
  // (AᴴA + load·I)⁻¹ for any number of users, with each complex column as two real ones.
  const load = filter === "zf" ? 0 : noise;
  const all = [...columns, ...columns.map((a) => [...a.slice(32).map((value) => -value), ...a.slice(0, 32)])];
  const p = inverse(all.map((a, i) => all.map((b, j) => dot(a, b) + (i === j ? load : 0))));
  const matched = all.map((a) => dot(a, y));
  return columns.map(
    (_, j) => dot(p[j], matched) * { none: 1, paper: energies[j] + load, exact: 4 / (noise * p[j][j]) }[csi],
  );
}
