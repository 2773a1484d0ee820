import type { Browser, Page } from "playwright-core";
import { afterAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { startMonitor } from "../../dist/src/monitor/server.js";
import { MockFeed, quietLog, traceOf } from "../monitor/mock-feed.js";
import { needs } from "../support/needs.js";
import { chromiumPath, launchChromium } from "./browser.js";

let browser: Browser | undefined;
beforeEach(async (context) => {
  needs(context, "Chromium", chromiumPath);
  browser ??= await launchChromium();
});
afterAll(() => browser?.close());

const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 60_000 });
const stateOf = (page: Page) => eventually(() => page.getByRole("status").textContent());
const card = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
const captionOf = (page: Page, name: string) =>
  eventually(() => card(page, name).locator(".caption").textContent());

/** A run that is 5 s old and goes on by itself; `changes` go into its later snapshots. */
async function startRun(description = {}, address = {}) {
  const feed = new MockFeed(description);
  const options = { host: "127.0.0.1", port: 0, portIsExplicit: true, log: quietLog, ...address };
  const monitor = await startMonitor(feed, options);
  for (let n = 0; n < 100; n++) feed.step();
  const run = { monitor, changes: {}, isPaused: false };
  const timer = setInterval(() => run.isPaused || feed.step(run.changes), 50);
  onTestFinished(() => {
    clearInterval(timer);
    return monitor.close();
  });
  return run;
}

async function open(url: string, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options });
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  // Chromium itself logs each attempt to reach a server that has gone.
  page.on("console", (line) => /ERR_CONNECTION_REFUSED/.test(line.text()) || faults.push(line.text()));
  page.on(
    "request",
    (request) => request.url().startsWith(new URL(url).origin) || faults.push(request.url()),
  );
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** Axes and labels are grey, so coloured pixels are data. */
function colouredPixels(page: Page, name: string): Promise<number> {
  return card(page, name)
    .locator("canvas")
    .evaluate((canvas: HTMLCanvasElement) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      const coloured = data.filter(
        (blue, k) => k % 4 === 2 && data[k + 1] > 100 && Math.abs(blue - data[k - 2]) > 80,
      );
      return coloured.length;
    });
}

const overflowOf = (page: Page) =>
  page.evaluate(() => {
    const { scrollWidth, scrollHeight } = document.documentElement;
    return { x: scrollWidth - innerWidth, y: scrollHeight - innerHeight };
  });

test("a running link is drawn on one screen, with the right numbers", async () => {
  const page = await open((await startRun()).monitor.url);
  await stateOf(page).toBe("Locked");
  const captions = {
    SNR: "19.5 dB",
    "Carrier offset": "−61.00 kHz",
    "Clock offset": "+33.0 ppm",
    "Packet loss": "1.0 %",
    "Bit error rate": "2.0×10⁻⁴",
    Throughput: "2.4 Mbit/s",
    Spectrum: "total power −6.0 dBFS",
  };
  for (const [name, caption] of Object.entries(captions)) await captionOf(page, name).toBe(caption);
  const plots = [
    ...Object.keys(captions),
    "Waterfall",
    "Constellation",
    "Impulse response",
    "Frequency response",
  ];
  for (const name of plots) await eventually(() => colouredPixels(page, name)).toBeGreaterThan(10);
  expect(await card(page, "Stage load").getByRole("row").last().innerText()).toMatch(
    /receiver\s+62 %\s+25 %\s+0/,
  );
  expect(await overflowOf(page)).toEqual({ x: 0, y: 0 });
});

test("it says when lock is lost, updates stop and the run ends, and then joins the next run", async () => {
  const run = await startRun();
  const page = await open(run.monitor.url);
  await captionOf(page, "Constellation").toMatch(/symbols/);
  run.changes = { locked: false, snrDb: null, symbols: traceOf(0, () => []) };
  await stateOf(page).toBe("Searching");
  await captionOf(page, "Carrier offset").toBe("–");
  await eventually(() => card(page, "Constellation").getByRole("img").getAttribute("data-notice")).toMatch(
    /No frame/,
  );
  run.isPaused = true;
  await stateOf(page).toBe("Stale");
  await run.monitor.close();
  await stateOf(page).toBe("Ended");
  expect(await page.getByRole("alert").textContent()).toMatch(/reconnects by itself/);

  await startRun({ command: "tx" }, { port: Number(new URL(run.monitor.url).port) });
  await stateOf(page).toBe("Sending");
  expect(await page.getByRole("heading", { level: 2 }).allTextContents()).toEqual([
    "Spectrum",
    "Waterfall",
    "Stage load",
  ]);
  expect(await page.getByRole("alert").isVisible()).toBe(false);
});

test("on a phone with a token: nothing overflows, markup stays text, and the theme can be chosen", async () => {
  const source = `<img src=x>${"long-file-name".repeat(9)}`;
  const url = new URL((await startRun({ source }, { host: "0.0.0.0" })).monitor.url);
  url.hostname = "127.0.0.1";
  const page = await open(url.href, { viewport: { width: 360, height: 740 }, colorScheme: "dark" });
  await stateOf(page).toBe("Locked");
  expect(await page.getByRole("listitem").last().textContent()).toBe(source);
  await eventually(async () => (await overflowOf(page)).x).toBe(0);

  const red = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
  expect(await red()).toBeLessThan(40);
  await page.getByRole("button", { name: "Light theme" }).press("Enter");
  await page.reload();
  expect(await red()).toBeGreaterThan(220);
});
