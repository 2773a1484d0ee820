import type { TerminalSummary } from "../../src/link/terminals.js";
import type { SlotStatus } from "../../src/monitor/protocol.js";
import type { Cell } from "../csv.js";
import { button, element, panel, setText } from "../dom.js";
import { csvButton } from "../export.js";
import { bitRate, fixed, orUnknown, percent, scientific, signed, UNKNOWN } from "../format.js";
import { slotName } from "../scene.js";
import { receives, type ViewKind } from "./view.js";

interface Row {
  readonly slot?: SlotStatus;
  readonly terminal?: TerminalSummary;
}

interface Column {
  readonly title: string;
  /** Of the value in CSV, where it has one. */
  readonly unit?: string;
  read(row: Row): Cell;
  text?(value: number): string;
  isTrouble?(value: Cell): boolean;
}

const isAboveZero = (value: Cell): boolean => Number(value) > 0;

const OF_TERMINAL: readonly Column[] = [
  {
    title: "State",
    read: ({ terminal }) => terminal?.state,
    isTrouble: (state) => state !== undefined && state !== "joined",
  },
  {
    title: "Mean SNR",
    unit: "dB",
    read: ({ terminal }) => terminal?.snrDb,
    text: (db) => `${fixed(db, 1)} dB`,
  },
  {
    title: "Carrier",
    unit: "Hz",
    read: ({ terminal }) => terminal?.cfoHz,
    text: (hz) => `${signed(hz, 0)} Hz`,
  },
];
const OF_SLOT: readonly Column[] = [
  { title: "EVM", read: ({ slot }) => slot?.recent.evm, text: (evm) => `${fixed(100 * evm, 1)} %` },
  {
    title: "Packet loss",
    read: ({ slot }) => slot?.recent.packetLossRate,
    text: percent,
    isTrouble: isAboveZero,
  },
  {
    title: "Bit error rate",
    read: ({ slot }) => slot?.recent.bitErrorRate,
    text: scientific,
    isTrouble: isAboveZero,
  },
  { title: "Throughput", unit: "bit/s", read: ({ slot }) => slot?.recent.throughputBps, text: bitRate },
];

function textOf({ text = String }: Column, value: Cell): string {
  return typeof value === "string" ? value : orUnknown(value, text);
}

export const users: ViewKind = {
  area: "users",
  suits: (run) => receives(run) && (run.slots.length > 1 || run.terminalsAre !== undefined),
  create(run, { chooseSlot }) {
    const columns = run.terminalsAre ? [...OF_TERMINAL, ...OF_SLOT] : OF_SLOT;
    const lines = run.slots.map((_, slot) => {
      const choice = button(slotName(run, slot), () => chooseSlot(slot));
      const cells = columns.map(() => element("td", "", UNKNOWN));
      return { choice, cells, line: element("tr", "", element("th", "", choice), ...cells) };
    });
    const headings = ["Show", ...columns.map(({ title }) => title)].map((title) => element("th", "", title));
    const head = element("thead", "", element("tr", "", ...headings));
    const grid = element("table", "users", head, element("tbody", "", ...lines.map(({ line }) => line)));
    let values: Cell[][] = [];
    const table = () => [
      ["User", ...columns.map(({ title, unit }) => (unit ? `${title} (${unit})` : title))],
      ...values.map((row, slot) => [slotName(run, slot), ...row]),
    ];
    const tools = element("div", "tools", csvButton("Users", table));
    return {
      element: panel("Users", "rates over the last second", element("div", "scroller", grid), tools),
      isText: true,
      draw({ latest, slot: chosen }) {
        values = run.slots.map(({ user }, slot) => {
          const row = {
            slot: latest?.slots?.[slot],
            terminal: latest?.terminals?.find(({ terminal }) => terminal === user),
          };
          return columns.map((column) => column.read(row));
        });
        for (const [slot, { cells, choice }] of lines.entries()) {
          choice.ariaPressed = String(slot === chosen);
          for (const [n, column] of columns.entries()) {
            setText(cells[n], textOf(column, values[slot][n]));
            cells[n].classList.toggle("trouble", column.isTrouble?.(values[slot][n]) ?? false);
          }
        }
      },
    };
  },
};
