import type { Answer, Control } from "../../src/monitor/protocol.js";
import { element, setText } from "../dom.js";

/** How a key that is used often is shown. */
export interface Presentation {
  readonly label: string;
  /** The useful part of its range, for a slider. Any valid value can still be typed. */
  readonly slider?: readonly [min: number, max: number, step: number];
}

/** Keeps a dragged slider well below the server's limit on messages. */
const MIN_GAP_MS = 25;

function textOf(value: unknown): string {
  return Array.isArray(value) ? `[${value.map(textOf).join(",")}]` : String(value ?? "");
}

/** One key: an input made from its schema, and the server's refusal below it. */
export class Field {
  readonly element: HTMLElement;
  private readonly input: HTMLInputElement | HTMLSelectElement;
  private readonly slider: HTMLInputElement | undefined;
  private readonly refusal = element("p", "refusal");
  private value = "";
  /** Typed, and not yet accepted. */
  private isEdited = false;
  private wanted: string | undefined;
  private isSending = false;

  constructor(
    { key, schema }: Control,
    { label, slider }: Presentation,
    private readonly send: (text: string) => Promise<Answer>,
  ) {
    const { description = "", minimum, maximum } = schema;
    this.input = schema.enum
      ? element("select", "", ...schema.enum.map((choice) => new Option(String(choice))))
      : Object.assign(element("input"), { spellcheck: false, autocomplete: "off", autocapitalize: "off" });
    const { input, refusal } = this;
    input.id = `control-${key}`;
    Object.assign(refusal, { id: `refusal-${key}`, ariaLive: "polite" });
    input.setAttribute("aria-describedby", refusal.id);
    input.oninput = () => {
      this.isEdited = true;
    };
    input.onblur = () => input.value === this.value && !this.isSending && this.settle("");
    input.onchange = () => void this.submit(input.value);
    input.onkeydown = (event) => this.press(event, schema.type === "integer" ? 1 : slider?.[2]);
    this.element = element(
      "div",
      "field",
      Object.assign(element("label", "", label), { htmlFor: input.id }),
      input,
    );
    this.element.title = `${key}: ${description}${maximum === undefined ? "" : ` (${minimum} to ${maximum})`}`;
    if (slider) {
      const [min, max, step] = slider.map(String);
      const range = Object.assign(element("input"), {
        type: "range",
        min,
        max,
        step,
        ariaLabel: `${label}, slider`,
      });
      range.oninput = () => void this.submit(range.value);
      this.slider = this.element.appendChild(range);
    }
    this.element.append(refusal);
  }

  /** Takes the value that is in force. It does not overwrite what the user is still changing. */
  show(value: unknown): void {
    this.value = textOf(value);
    if (!this.isEdited && !this.isSending) this.settle("");
  }

  private settle(refusal: string): void {
    // Refused text stays, to be corrected.
    this.isEdited = refusal !== "" && this.input instanceof HTMLInputElement;
    if (!this.isEdited) this.input.value = this.value;
    if (this.slider) this.slider.value = this.value;
    this.input.ariaInvalid = String(this.isEdited);
    setText(this.refusal, refusal);
  }

  private press(event: KeyboardEvent, step: number | undefined): void {
    if (event.key === "Escape") this.settle("");
    const direction = Number(event.key === "ArrowUp") - Number(event.key === "ArrowDown");
    const next = Number(this.input.value) + direction * (step ?? Number.NaN);
    if (direction === 0 || Number.isNaN(next) || this.input instanceof HTMLSelectElement) return;
    event.preventDefault();
    void this.submit(String(Number(next.toPrecision(12))));
  }

  /** One request is under way at a time, and of those that wait only the last counts. */
  private async submit(text: string): Promise<void> {
    this.input.value = text;
    this.wanted = text;
    if (this.isSending) return;
    this.isSending = true;
    this.element.ariaBusy = "true";
    let refusal = "";
    while (this.wanted !== undefined) {
      const sent = this.send(this.wanted);
      this.wanted = undefined;
      const [answer] = await Promise.all([sent, new Promise((resolve) => setTimeout(resolve, MIN_GAP_MS))]);
      refusal = answer.type === "error" ? answer.message : "";
      text = this.wanted ?? text;
    }
    this.isSending = false;
    this.element.ariaBusy = "false";
    const hasTypedOn = this.input.value !== text;
    if (!hasTypedOn) this.settle(refusal);
  }
}
