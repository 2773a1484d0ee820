import type { ArrayFrame } from "../../src/monitor/protocol.js";
import { element, setText } from "../dom.js";
import { fixed, rounded } from "../format.js";
import { Plot, type Surface } from "../plot.js";
import { slotName } from "../scene.js";
import { paintCloud } from "./cloud.js";
import { frameNotice, receives, type ViewKind } from "./view.js";

/** Earlier packets stay, fading, while they fit into these. */
const MAX_POINTS = 4000;
const MAX_AGE_SECONDS = 1;
const REACH = 1.75;
const LAST = Number.POSITIVE_INFINITY;

/** The symbols of one packet, after each of its iterations. */
type Packet = ArrayFrame[];

function chooser(name: string, onChoose: (value: number) => void): HTMLSelectElement {
  const select = Object.assign(element("select"), { ariaLabel: name });
  select.onchange = () => onChoose(Number(select.value));
  return select;
}

export const constellation: ViewKind = {
  area: "receiver",
  suits: receives,
  create(run, { lifetime, chooseSlot, redraw }) {
    /** Newest first. */
    let packets: Packet[] = [];
    let arriving: Packet = [];
    let iteration = LAST;
    // A packet that has passed its CRC takes no further iteration, and stays as it was.
    const shown = (): ArrayFrame[] =>
      packets.map((packet) => packet.findLast((array) => array.iteration <= iteration) ?? packet[0]);
    const table = () => [
      ["Time (s)", "Iteration", "In-phase", "Quadrature"],
      ...shown().flatMap(({ iteration, seconds, values }) =>
        Array.from({ length: values.length / 2 }, (_, n) => [
          seconds,
          iteration,
          values[2 * n],
          values[2 * n + 1],
        ]),
      ),
    ];
    const plot = new Plot(
      {
        title: "Constellation",
        x: { label: "In-phase" },
        y: { label: "Quadrature" },
        square: true,
        paint: (surface: Surface) =>
          paintCloud(
            surface,
            shown().map(({ values }) => values),
            REACH,
          ),
        readOut: (x, y) => `I ${rounded(x)}, Q ${rounded(y)}`,
        table,
      },
      lifetime,
    );
    const users = chooser("User shown", chooseSlot);
    users.append(...run.slots.map((_, slot) => new Option(slotName(run, slot), String(slot))));
    users.hidden = run.slots.length === 1;
    const iterations = chooser("Iteration shown", (chosen) => {
      iteration = chosen;
      redraw();
    });
    const offerUpTo = (last: number): void => {
      for (let n = iterations.length; n <= last; n++) iterations.add(new Option(`Iteration ${n}`, String(n)));
    };
    iterations.add(new Option("Last iteration", String(LAST)));
    plot.element.querySelector("header")?.after(element("div", "choosers", users, iterations));
    return {
      element: plot.element,
      onArray(array) {
        if (array.kind !== "symbols") return false;
        offerUpTo(array.lastIteration);
        arriving = [...arriving.filter(({ seconds }) => seconds === array.seconds), array];
        if (array.iteration < array.lastIteration) return false;
        packets.unshift(arriving.splice(0));
        const most = Math.max(1, Math.floor((2 * MAX_POINTS) / array.values.length));
        packets = packets.filter(([{ seconds }]) => array.seconds - seconds < MAX_AGE_SECONDS).slice(0, most);
        return true;
      },
      forgetSlot() {
        packets = [];
      },
      draw({ latest, slot }) {
        const steps = latest?.slots?.[slot]?.iterations ?? [];
        const step = steps.findLast((each) => each.iteration <= iteration) ?? steps.at(0);
        if (users.value !== String(slot)) users.value = String(slot);
        setText(plot.caption, step ? `EVM ${fixed(100 * step.evm, 1)} %` : "");
        plot.setNotice(frameNotice(packets[0]?.[0], latest));
        plot.show([-REACH, REACH], [-REACH, REACH]);
      },
    };
  },
};
