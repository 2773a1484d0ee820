import type { Answer, Control, RunState } from "../../src/monitor/protocol.js";
import { byId, element, setText } from "../dom.js";
import { Field, type Presentation } from "./field.js";

/** Those of these keys that a run has come first, in this order. All others are folded away. */
const FAVOURITES = new Map<string, Presentation>([
  ["radio.freq", { label: "Frequency (Hz)" }],
  ["radio.gain", { label: "Gain (dB)" }],
  ["emulator.channel", { label: "Channel" }],
  ["emulator.snr", { label: "SNR (dB)", slider: [-25, 35, 0.5] }],
  ["emulator.speed", { label: "Speed (km/h)", slider: [0, 350, 1] }],
  ["emulator.cfo", { label: "Carrier offset (Hz)" }],
  ["emulator.ppm", { label: "Clock offset (ppm)" }],
  ["emulator.tone", { label: "Interferer (dB)", slider: [-100, 30, 1] }],
  ["emulator.toneFrequency", { label: "Interferer at (Hz)" }],
  ["profile", { label: "Profile" }],
  ["receiver", { label: "Receiver" }],
  ["iterations", { label: "Iterations" }],
  ["stages", { label: "Iterations" }],
  ["interleaver", { label: "Interleaver" }],
  ["users", { label: "Users" }],
  ["codes", { label: "Codes" }],
  ["feedback", { label: "Feedback" }],
  ["beacon", { label: "Beacon" }],
]);

const GROUPS: readonly (readonly [title: string, has: (key: string) => boolean])[] = [
  ["Radio", (key) => key.startsWith("radio.")],
  ["Emulator", (key) => key.startsWith("emulator.")],
  ["Setup", (key) => !key.includes(".")],
];

/** The side panel: a field for each control that the server offers, and the command line. */
export class ControlPanel {
  private readonly fields = new Map<string, Field>();
  private schemasText = "";

  constructor(private readonly set: (values: Record<string, string>) => Promise<Answer>) {
    const toggle = byId("toggle");
    const setOpen = (isOpen: boolean): void => {
      byId("side").hidden = !isOpen;
      toggle.ariaExpanded = String(isOpen);
    };
    toggle.onclick = () => setOpen(toggle.ariaExpanded !== "true");
    setOpen(matchMedia("(width >= 900px)").matches);
    byId("copy").onclick = () => {
      getSelection()?.selectAllChildren(byId("command"));
      // Beyond loopback there is no clipboard, and the selection has to do.
      navigator.clipboard?.writeText(byId("command").textContent).catch(() => {});
    };
  }

  show({ commandLine, controls }: RunState): void {
    const words = commandLine.split(/ (?=--)/).flatMap((word) => [" ", element("span", "", word)]);
    byId("command").replaceChildren(...words.slice(1));
    const schemasText = JSON.stringify(controls.map(({ key, schema }) => [key, schema]));
    if (schemasText !== this.schemasText) this.build(controls);
    this.schemasText = schemasText;
    for (const { key, value } of controls) this.fields.get(key)?.show(value);
  }

  private build(controls: readonly Control[]): void {
    const focusedId = document.activeElement?.id;
    this.fields.clear();
    const groups = GROUPS.flatMap(([title, has]) => {
      const own = controls.filter(({ key }) => has(key));
      return own.length > 0 ? this.groupOf(title, own) : [];
    });
    byId("controls").replaceChildren(...groups);
    if (focusedId?.startsWith("control-")) document.getElementById(focusedId)?.focus();
  }

  private groupOf(title: string, controls: readonly Control[]): HTMLElement {
    const fieldOf = (control: Control): HTMLElement => {
      const { key } = control;
      const presentation = FAVOURITES.get(key) ?? { label: key.replace(/^\w+\./, "") };
      const field = new Field(control, presentation, (text) => this.set({ [key]: text }));
      this.fields.set(key, field);
      return field.element;
    };
    const favourites = [...FAVOURITES.keys()].flatMap((name) => controls.filter(({ key }) => key === name));
    const others = controls.filter((control) => !favourites.includes(control));
    const hint = element("p", "caption");
    if (favourites.every(({ rebuilds }) => rebuilds)) setText(hint, "restarts the link");
    const group = element(
      "section",
      "panel",
      element("header", "", element("h2", "", title), hint),
      ...favourites.map(fieldOf),
    );
    if (others.length > 0)
      group.append(
        element("details", "", element("summary", "", `${others.length} more keys`), ...others.map(fieldOf)),
      );
    return group;
  }
}
