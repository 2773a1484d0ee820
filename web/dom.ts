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

/** A titled card, named by its title for assistive technology. */
export function panel(title: string, caption: HTMLElement | string, body: HTMLElement): HTMLElement {
  const header = element("header", "", element("h2", "", title), element("p", "caption", caption));
  const section = element("section", "panel", header, body);
  section.setAttribute("aria-label", title);
  return section;
}
