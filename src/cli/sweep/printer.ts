// A sweep's results on standard output, each point as soon as those before it are there.
import type { Point } from "../../sweep/point.js";
import { keysOf, type Sweep, type SweepResult } from "../../sweep/sweep.js";
import { printResult } from "../output.js";

interface Column {
  readonly title: string;
  readonly width: number;
  cell(result: SweepResult): string;
}

const STOP_TEXTS = { frames: "frames", precision: "precision", maxBits: "max-bits" };

function rateText(rate: number | null, bound: number): string {
  return rate === null ? `<${bound.toExponential(1)}` : rate.toExponential(2);
}

function valueText(value: unknown): string {
  return Array.isArray(value) ? JSON.stringify(value) : String(value);
}

function headingOf(
  { scheme, profile, level, emulator, air, seed }: Point,
  varied: readonly string[],
): string {
  const subject = profile === undefined ? `${scheme} from the paper's settings` : `${profile} (${scheme})`;
  const named = varied.includes("emulator.channel") ? "the emulator's channels" : emulator?.channel;
  const overhead = air
    ? "; Eb/N0 counts data energy, and the overhead is that of pilots, preamble and header"
    : "";
  return `${subject}, ${level} level, on ${named ?? "the scheme's own channel"}, seed ${seed}${overhead}`;
}

/** Widths are fixed, since rows are printed before the later ones are known. */
function columnsOf(sweep: Sweep, first: SweepResult): Column[] {
  const { points, variedKeys } = sweep.state;
  const column = (title: string, width: number, cell: Column["cell"]): Column => ({ title, width, cell });
  const variedColumn = (key: string): Column => {
    const width = Math.max(...points.map((point) => valueText(keysOf(point)[key]).length));
    return column(key, width, ({ varied }) => valueText(varied[key]));
  };
  const layerColumn = (name: string): Column =>
    column(`BER ${name}`, 8, ({ byLayer }) => {
      const rates = byLayer?.find(({ layer }) => layer === name);
      return rates ? rateText(rates.ber, rates.berHigh) : "-";
    });
  const hasBlocks = first.blocks > first.frames || variedKeys.includes("users");
  return [
    ...variedKeys.map(variedColumn),
    column("Eb/N0 dB", 0, ({ ebn0Db }) => String(ebn0Db)),
    column("BER", 8, ({ ber, berHigh }) => rateText(ber, berHigh)),
    column("95 % interval", 18, ({ ber, berLow, berHigh }) =>
      ber === null ? "no errors" : `${berLow.toExponential(2)}..${berHigh.toExponential(2)}`,
    ),
    column("errors", 8, ({ bitErrors }) => String(bitErrors)),
    column("FER", 8, ({ fer, ferHigh }) => rateText(fer, ferHigh)),
    ...(hasBlocks ? [column("BLER", 8, ({ bler, blerHigh }) => rateText(bler, blerHigh))] : []),
    column("frames", 7, ({ frames }) => String(frames)),
    column("ended by", 9, ({ stoppedBy }) => (stoppedBy ? STOP_TEXTS[stoppedBy] : "shard")),
    ...(first.byLayer ?? []).map(({ layer }) => layerColumn(layer)),
    ...(first.level === "waveform"
      ? [
          column("missed", 0, ({ blocksMissed }) => String(blocksMissed)),
          column("SNR dB", 0, ({ snrDb = 0 }) => snrDb.toFixed(2)),
          column("overhead dB", 0, ({ overheadDb = 0 }) => overheadDb.toFixed(2)),
        ]
      : [
          column("BER by iteration", 0, ({ byIteration }) =>
            byIteration.map(({ ber, berHigh }) => rateText(ber, berHigh)).join(" "),
          ),
        ]),
  ];
}

export class Printer {
  private readonly sweep: Sweep;
  private readonly asJson: boolean;
  private columns: readonly Column[] | undefined;
  private printed = 0;

  constructor(sweep: Sweep, asJson = false) {
    this.sweep = sweep;
    this.asJson = asJson;
  }

  get hasNews(): boolean {
    return this.sweep.jobs[this.printed]?.isDone === true;
  }

  async printNews(): Promise<void> {
    const start = this.printed;
    while (this.hasNews) this.printed++;
    const results = this.sweep.results(this.sweep.jobs.slice(start, this.printed));
    const lines = results.flatMap((result) => (this.asJson ? JSON.stringify(result) : this.linesOf(result)));
    if (lines.length > 0) await printResult(lines.join("\n"));
  }

  private linesOf(result: SweepResult): string[] {
    const isFirst = this.columns === undefined;
    this.columns ??= columnsOf(this.sweep, result);
    const { columns } = this;
    const lineOf = (textOf: (column: Column) => string): string =>
      columns
        .map((column) => textOf(column).padEnd(Math.max(column.width, column.title.length)))
        .join("  ")
        .trimEnd();
    const row = lineOf(({ cell }) => cell(result));
    if (!isFirst) return [row];
    const { points, variedKeys } = this.sweep.state;
    return [headingOf(points[0], variedKeys), lineOf(({ title }) => title), row];
  }
}
