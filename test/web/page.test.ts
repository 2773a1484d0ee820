import { readFileSync } from "node:fs";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { startMonitor } from "../../dist/src/monitor/server.js";
import { PROFILES } from "../../src/frame/profiles.js";
import { idleHelm, MockFeed, quietLog } from "../monitor/mock-feed.js";
import { scratchFolder, startCli } from "../support/cli.js";
import { needs } from "../support/needs.js";
import { chromiumPath, launchChromium } from "./browser.js";

let browser: Browser | undefined;
beforeEach(async (context) => {
  needs(context, "Chromium", chromiumPath);
  browser ??= await launchChromium();
});
afterAll(() => browser?.close());

const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 240_000, interval: 200 });
const stateOf = (page: Page) => eventually(() => page.getByRole("status").textContent());
const card = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
/** A plot is drawn only while it is on the screen. */
async function inSight(page: Page, name: string) {
  await card(page, name).evaluate((section) => section.scrollIntoView({ block: "nearest" }));
  return card(page, name);
}
const captionText = async (page: Page, name: string) =>
  (await inSight(page, name)).locator(".caption").textContent();
const captionOf = (page: Page, name: string) => eventually(() => captionText(page, name));

/** A run that is 5 s old and goes on by itself; `changes` go into its later snapshots. */
async function startRun(description = {}, address = {}) {
  const feed = new MockFeed(description);
  const options = { host: "127.0.0.1", port: 0, portIsExplicit: true, log: quietLog, ...address };
  const monitor = await startMonitor(feed, idleHelm, options);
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
  const page = await browser.newPage({ viewport: { width: 1280, height: 1300 }, ...options });
  page.setDefaultTimeout(240_000);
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
async function colouredPixels(page: Page, name: string): Promise<number> {
  return (await inSight(page, name)).locator("canvas").evaluate((canvas: HTMLCanvasElement) => {
    // A copy, without the legend at its top.
    const context = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    context.drawImage(canvas, 0, 0);
    const { data } = context.getImageData(0, 16, canvas.width, canvas.height - 16);
    let coloured = 0;
    for (let k = 0; k < data.length; k += 4)
      if (data[k + 3] > 60 && Math.abs(data[k + 2] - data[k]) > 80) coloured++;
    return coloured;
  });
}

const overflowOf = (page: Page) =>
  page.evaluate(() => {
    const { scrollWidth, scrollHeight } = document.documentElement;
    return { x: scrollWidth - innerWidth, y: scrollHeight - innerHeight };
  });

test("a running link is drawn, with the right numbers", async () => {
  const page = await open((await startRun()).monitor.url);
  await stateOf(page).toBe("Locked");
  const captions = {
    SNR: "19.5 dB",
    EVM: "12.5 %",
    Acquisition: "20.0 dB",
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
  await eventually(() => card(page, "Stage load").innerText()).toMatch(/receiver\s+62 %\s+25 %\s+0/);
  expect((await overflowOf(page)).x).toBe(0);
});

test("it says when lock is lost, updates stop and the run ends, and then joins the next run", async () => {
  const run = await startRun();
  const page = await open(run.monitor.url);
  await eventually(() => colouredPixels(page, "Constellation")).toBeGreaterThan(10);
  run.changes = { locked: false, snrDb: null, packets: [] };
  await stateOf(page).toBe("Searching");
  await captionOf(page, "Carrier offset").toBe("–");
  await inSight(page, "Constellation");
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
  expect(await page.getByRole("main").getByRole("heading", { level: 2 }).allTextContents()).toEqual([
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

const folder = scratchFolder();
const NO_HURRY = { timeout: 1_200_000 };

async function startLink(flags: string, port = "0") {
  const link = startCli(`link --monitor ${port} ${flags}`, folder);
  const [url] = await link.logged(/http:\/\/[\d.:]+\//);
  return { link, url };
}

const numberIn = async (page: Page, name: string) =>
  Number(/[\d.]+/.exec(await captionText(page, name)) ?? Number.NaN);

async function type(page: Page, label: string, text: string) {
  await page.getByLabel(label, { exact: true }).fill(text);
  await page.keyboard.press("Enter");
}

async function exported(page: Page, name: string, format: string): Promise<Buffer> {
  const download = page.waitForEvent("download");
  await card(page, name)
    .getByRole("button", { name: `Save as ${format}` })
    .press("Enter");
  return readFileSync(await (await download).path());
}

test("each profile of a real link is drawn, for its last user too", NO_HURRY, async () => {
  const page = await open((await startLink("--profile narrow --snr 25")).url);
  for (const { name } of PROFILES) {
    await page.getByLabel("Profile").selectOption(name);
    await eventually(() => page.title()).toBe(`link ${name} · chipweave`);
    await eventually(() => page.locator("#command").textContent()).toBe(
      `chipweave link --profile ${name} --snr 25 --seed 1`,
    );
    const users = card(page, "Users").getByRole("button", { name: /^User/ });
    if ((await users.count()) > 0) await users.last().press("Enter");
    await eventually(() => numberIn(page, "Constellation")).toBeLessThan(70);
    for (const view of ["Spectrum", "Constellation", "Impulse response", "Frequency response"])
      await eventually(() => colouredPixels(page, view)).toBeGreaterThan(10);
  }
});

test("a real link is steered, read, exported and restarted", NO_HURRY, async () => {
  // Paths that stand still, so that the outcome does not depend on when a setting arrives.
  const flags = "--profile narrow --set emulator.taps=0:0:steady,833ns:0:steady,1667ns:0:steady";
  const { link, url } = await startLink(`${flags} --snr 30`);
  const page = await open(url);
  await captionOf(page, "Packet loss").toBe("0 %");

  await type(page, "SNR (dB)", "999");
  await eventually(() => page.locator("[id='refusal-emulator.snr']").textContent()).toMatch(
    /from -60 to 150/,
  );
  await type(page, "SNR (dB)", "-5");
  await eventually(() => numberIn(page, "Packet loss")).toBeGreaterThan(50);
  await eventually(() => page.locator("#diagnosis").textContent()).toMatch(
    /every packet fails its CRC: raise the SNR/,
  );
  expect(await page.locator("[id='refusal-emulator.snr']").textContent()).toBe("");

  await type(page, "SNR (dB)", "4");
  await type(page, "Iterations", "1");
  await eventually(() => page.locator("#command").textContent()).toMatch(/--set stages=1 --snr 4 /);
  await eventually(() => numberIn(page, "Constellation")).toBeGreaterThan(0);
  const afterOne = await numberIn(page, "Constellation");
  await type(page, "Iterations", "4");
  await eventually(() => numberIn(page, "Constellation")).toBeLessThan(afterOne - 3);

  await page.getByRole("button", { name: "Pause" }).click();
  await stateOf(page).toBe("Paused");
  await page.getByLabel("Iteration shown").selectOption("Iteration 1");
  await eventually(async () => Math.abs((await numberIn(page, "Constellation")) - afterOne)).toBeLessThan(3);
  expect(String(await exported(page, "Constellation", "CSV"))).toMatch(
    /^Time \(s\),Iteration,In-phase,Quadrature\r\n[\d.]+,1,/,
  );
  expect(String(await exported(page, "Frequency response", "CSV")).split("\r\n")[0]).toMatch(
    /estimated,.*true$/,
  );
  expect((await exported(page, "Waterfall", "PNG")).subarray(1, 4).toString()).toBe("PNG");

  const spectrum = card(page, "Spectrum");
  for (const key of ["+", "Shift+ArrowRight", "ArrowRight"]) await spectrum.getByRole("img").press(key);
  await eventually(() => spectrum.locator(".read-out").textContent()).toMatch(
    /^0\.2\d+ MHz: mean −[\d.]+ dBFS\/Hz, peak hold/,
  );
  await page.getByRole("button", { name: "Save SigMF" }).click();
  await eventually(() => page.locator("#saved").textContent()).toMatch(/chipweave rx --from .*sigmf-meta/);

  link.child.kill("SIGINT");
  await stateOf(page).toMatch(/Ended|Disconnected/);
  expect((await link.ended).code).toBe(0);
  await startLink("--profile narrow --snr 17", new URL(url).port);
  await stateOf(page).toBe("Locked");
  await eventually(() => page.getByLabel("SNR (dB)", { exact: true }).inputValue()).toBe("17");
});
