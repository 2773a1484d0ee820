import { element, setText } from "../dom.js";
import { UNKNOWN } from "../format.js";

export interface Figure<Source> {
  readonly label: string;
  text(source: Source): string;
  isTrouble?(source: Source): boolean;
}

/** Labelled numbers in a grid. */
export class Figures<Source> {
  readonly element = element("dl", "figures");
  private readonly values: readonly HTMLElement[];

  constructor(private readonly figures: readonly Figure<Source>[]) {
    this.values = figures.map(() => element("dd", "", UNKNOWN));
    this.element.append(
      ...figures.map(({ label }, n) => element("div", "", element("dt", "", label), this.values[n])),
    );
  }

  show(source: Source | undefined): void {
    for (const [n, figure] of this.figures.entries()) {
      setText(this.values[n], source ? figure.text(source) : UNKNOWN);
      this.values[n].classList.toggle("trouble", Boolean(source && figure.isTrouble?.(source)));
    }
  }
}
