/** Strings become text nodes, so nothing from a file, a device or a user is ever parsed as HTML. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = "",
  ...children: readonly (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function byId(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (found === null) throw new Error(`the page has no #${id}`);
  return found;
}

/** Leaves equal text alone: that keeps a selection, and spares a screen reader the repetition. */
export function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

/** `name` is what assistive technology and the tooltip say, where the text is too short to explain it. */
export function button(text: string, onClick: () => void, name?: string): HTMLButtonElement {
  const made = Object.assign(element("button", "", text), { type: "button", onclick: onClick });
  if (name) Object.assign(made, { ariaLabel: name, title: name });
  return made;
}

export function contextOf(width: number, height: number): CanvasRenderingContext2D {
  const context = Object.assign(element("canvas"), { width, height }).getContext("2d");
  if (context === null) throw new Error("this browser cannot draw on a canvas");
  return context;
}

/** A titled card, named by its title for assistive technology. */
export function panel(title: string, caption: HTMLElement | string, ...body: HTMLElement[]): HTMLElement {
  const header = element("header", "", element("h2", "", title), element("p", "caption", caption));
  const section = element("section", "panel", header, ...body);
  section.setAttribute("aria-label", title);
  return section;
}
