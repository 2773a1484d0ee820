import { setText } from "../dom.js";
import { Plot } from "../plot.js";
import { receives, type ViewKind } from "./view.js";

const MIN_ITERATIONS_SHOWN = 4;

export const iterations: ViewKind = {
  area: "receiver",
  suits: receives,
  create(_, { lifetime }) {
    const axes = { x: { label: "Iteration", isWhole: true }, y: { label: "Share (%)", ticks: [0, 50, 100] } };
    const plot = new Plot(
      { title: "By iteration", ...axes, names: ["EVM", "packets passed"], dotted: true },
      lifetime,
    );
    plot.element.classList.add("short");
    let last = MIN_ITERATIONS_SHOWN;
    return {
      element: plot.element,
      draw({ latest, slot }) {
        const steps = latest?.slots?.[slot]?.iterations ?? [];
        const xs = steps.map(({ iteration }) => iteration);
        last = Math.max(last, ...xs);
        const isEasy = steps.length === 1 && steps[0].passedShare === 1;
        setText(plot.caption, isEasy ? "every packet passes at once" : "");
        plot.setNotice(steps.length > 0 ? undefined : "Waiting for a frame");
        plot.show(
          [0.7, last + 0.3],
          [0, 115],
          [xs, steps.map(({ evm }) => 100 * evm), steps.map(({ passedShare }) => 100 * passedShare)],
        );
      },
    };
  },
};
