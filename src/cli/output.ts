import { causeOf } from "../../hardware/files.js";
import { oneLine } from "../common/text.js";

export const EXIT_FAILED = 1;
export const EXIT_BAD_INPUT = 2;

// A failed write is reported to its caller; without a listener it would also be thrown.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

export function printFailure(message: string): void {
  process.stderr.write(`chipweave: ${oneLine(message, Number.POSITIVE_INFINITY)}\n`);
}

/** Results go to standard output, unless samples or bytes do. */
export function printResult(text: string, stream: NodeJS.WriteStream = process.stdout): Promise<void> {
  return new Promise((resolve, reject) => {
    stream.write(`${text}\n`, (error) =>
      error ? reject(new Error(`cannot write the result: ${causeOf(error)}`)) : resolve(),
    );
  });
}

/** Rows of cells as columns that line up. */
export function tableOf(rows: readonly (readonly string[])[]): string {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column].length));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widthOf(column)))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}
