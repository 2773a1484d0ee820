import { element } from "./dom.js";

export type Colour = "panel" | "grid" | "text" | "muted" | "data" | "reference";

const STORAGE_KEY = "chipweave-theme";
const root = document.documentElement;
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const resolved = new Map<Colour, string>();

/** A colour of the style sheet in the present theme, as a canvas takes it. */
export function colourOf(name: Colour, opacity = 1): string {
  let colour = resolved.get(name);
  if (colour === undefined) {
    const probe = document.body.appendChild(element("span"));
    probe.style.color = `var(--${name})`;
    colour = getComputedStyle(probe).color;
    probe.remove();
    resolved.set(name, colour);
  }
  return colour.replace(")", `, ${opacity})`);
}

/** A browser may forbid storage; the choice then lasts as long as the page. */
function storage(): Storage | undefined {
  try {
    return localStorage;
  } catch {
    return undefined;
  }
}

/** Follows the system's theme, until `button` chooses the other. */
export function manageTheme(button: HTMLElement, onChange: () => void): void {
  const systemTheme = (): string => (systemIsDark.matches ? "dark" : "light");
  let chosen = storage()?.getItem(STORAGE_KEY) ?? "";
  const apply = (): void => {
    root.dataset.theme = chosen || systemTheme();
    button.textContent = root.dataset.theme === "dark" ? "Light theme" : "Dark theme";
    resolved.clear();
    onChange();
  };
  button.addEventListener("click", () => {
    const other = root.dataset.theme === "dark" ? "light" : "dark";
    chosen = other === systemTheme() ? "" : other;
    storage()?.setItem(STORAGE_KEY, chosen);
    apply();
  });
  systemIsDark.addEventListener("change", apply);
  apply();
}
