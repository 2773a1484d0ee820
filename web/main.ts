// Feeds what the server sends to the views, and draws them once a screen refresh at most.
import type { RunDescription } from "../src/link/snapshot.js";
import type { Hello, Status } from "../src/monitor/protocol.js";
import { type Outage, stayConnected } from "./connection.js";
import { byId } from "./dom.js";
import { type PageState, showRun, showState } from "./header.js";
import { manageTheme } from "./theme.js";
import { VIEWS } from "./views/registry.js";
import type { View } from "./views/view.js";

/** Numbers that changed with every update could not be read. */
const SLOW_DRAW_MS = 250;
const STALE_AFTER_MS = 2000;

let views: readonly View[] = [];
let lifetime = new AbortController();
let run: RunDescription | undefined;
let latest: Status | undefined;
let latestAtMs = 0;
let outage: Outage | undefined;
/** Views that have not drawn the latest news. */
const behind = new Set<View>();
let isFrameRequested = false;

function stateNow(): PageState {
  if (outage) return outage;
  if (run === undefined) return "connecting";
  if (latest === undefined) return "waiting";
  if (performance.now() - latestAtMs > STALE_AFTER_MS) return "stale";
  if (run.command === "tx") return "sending";
  return latest.locked ? "locked" : "searching";
}

function draw(isDue: (view: View) => boolean): void {
  for (const view of behind) {
    if (!isDue(view)) continue;
    behind.delete(view);
    view.draw(latest);
  }
}

function requestDraw(): void {
  for (const view of views) behind.add(view);
  if (isFrameRequested) return;
  isFrameRequested = true;
  requestAnimationFrame(() => {
    isFrameRequested = false;
    draw((view) => !view.isSlow);
  });
}

function drawEverything(): void {
  showState(stateNow());
  if (!document.hidden) draw(() => true);
}

function onStatus(status: Status): void {
  latest = status;
  latestAtMs = performance.now();
  for (const view of views) view.onStatus?.(status);
  requestDraw();
}

function onHello(hello: Hello): void {
  lifetime.abort();
  lifetime = new AbortController();
  for (const view of views) view.element.remove();
  behind.clear();
  run = hello.run;
  latest = undefined;
  outage = undefined;
  showRun(run);
  views = VIEWS.filter(({ needsReceiver }) => !needsReceiver || hello.run.command !== "tx").map((kind) => {
    const view = kind.create(hello.run, lifetime.signal);
    byId(kind.area).append(view.element);
    return view;
  });
  hello.history.forEach(onStatus);
  requestDraw();
  drawEverything();
}

manageTheme(byId("theme"), requestDraw);
setInterval(drawEverything, SLOW_DRAW_MS);
stayConnected({
  onHello,
  onStatus,
  onArray(array) {
    for (const view of views) view.onArray?.(array);
    requestDraw();
  },
  onOutage(cause) {
    outage = cause;
  },
});
