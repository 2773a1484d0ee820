import { chromium } from "playwright-core";
import { findProgram } from "../support/needs.js";

export const chromiumPath = findProgram("chromium", "chromium-browser", "google-chrome");

/** The system's Chromium, kept from calling out to its maker. */
export function launchChromium() {
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ];
  return chromium.launch({ executablePath: chromiumPath, args });
}
