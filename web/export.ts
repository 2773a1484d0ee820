import { csvOf, type Table } from "./csv.js";
import { button, byId, contextOf, element } from "./dom.js";
import { colourOf } from "./theme.js";

const MARGIN_PX = 12;
const HEADING_PX = 40;
/** The browser must have begun the download by then. */
const URL_LIFE_MS = 10_000;

function download(title: string, extension: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  const name = `chipweave-${title.toLowerCase().replace(/\W+/g, "-")}.${extension}`;
  Object.assign(element("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_LIFE_MS);
}

export function csvButton(title: string, table: () => Table): HTMLElement {
  const save = (): void => download(title, "csv", new Blob([csvOf(table())], { type: "text/csv" }));
  return button("CSV", save, "Save as CSV");
}

/** The plot on an opaque ground, below its title, its caption and the run that it comes from. */
export function pngButton(title: string, caption: () => string, canvas: HTMLCanvasElement): HTMLElement {
  const save = (): void => {
    const pixel = devicePixelRatio;
    const context = contextOf(
      canvas.width + 2 * MARGIN_PX * pixel,
      canvas.height + (HEADING_PX + MARGIN_PX) * pixel,
    );
    context.fillStyle = colourOf("panel");
    context.fillRect(0, 0, context.canvas.width, context.canvas.height);
    context.drawImage(canvas, MARGIN_PX * pixel, HEADING_PX * pixel);
    context.scale(pixel, pixel);
    context.font = "600 13px system-ui, sans-serif";
    context.fillStyle = colourOf("text");
    context.fillText([title, caption()].filter(Boolean).join(": "), MARGIN_PX, 20, canvas.width / pixel);
    context.font = "11px system-ui, sans-serif";
    context.fillStyle = colourOf("muted");
    const facts = byId("run").children;
    context.fillText(
      `${facts[0]?.textContent}, ${facts[facts.length - 1]?.textContent}`,
      MARGIN_PX,
      36,
      canvas.width / pixel,
    );
    context.canvas.toBlob((blob) => blob && download(title, "png", blob));
  };
  return button("PNG", save, "Save as PNG");
}
