export type Cell = string | number | null | undefined;
/** The first row names the columns. */
export type Table = readonly (readonly Cell[])[];

/** Text that a spreadsheet would take for a formula gets an apostrophe in front. */
function fieldOf(cell: Cell): string {
  if (typeof cell !== "string") return Number.isFinite(cell) ? String(Number(cell?.toPrecision(9))) : "";
  const inert = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function csvOf(table: Table): string {
  return table.map((row) => `${row.map(fieldOf).join(",")}\r\n`).join("");
}
