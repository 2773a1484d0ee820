// Joins the connection, the header, the controls and the views.
import type { Hello, RunState, Status } from "../src/monitor/protocol.js";
import { Connection, type Outage } from "./connection.js";
import { ControlPanel } from "./controls/panel.js";
import { Dashboard } from "./dashboard.js";
import { byId, setText } from "./dom.js";
import { type PageState, showRun, showState } from "./header.js";
import { offerSaving } from "./saving.js";
import { Trail } from "./scene.js";
import { manageTheme } from "./theme.js";

/** Numbers that changed with every update could not be read. */
const SLOW_DRAW_MS = 250;
const STALE_AFTER_MS = 2000;

let state: RunState | undefined;
let trail = new Trail();
let latest: Status | undefined;
let latestAtMs = 0;
let outage: Outage | undefined;
let isPaused = false;

const dashboard = new Dashboard((slot) => void connection.ask({ type: "watch", slot }));
const controls = new ControlPanel((values) => connection.ask({ type: "set", values }));
const connection: Connection = new Connection({
  onHello,
  onRun,
  onStatus,
  onArray(array) {
    if (!isPaused) dashboard.takeArray(array);
  },
  onOutage(cause) {
    outage = cause;
  },
});

function stateNow(): PageState {
  if (outage) return outage;
  if (state === undefined) return "connecting";
  if (latest === undefined) return "waiting";
  if (isPaused) return "paused";
  if (performance.now() - latestAtMs > STALE_AFTER_MS) return "stale";
  if (state.run.command === "tx") return "sending";
  return latest.locked ? "locked" : "searching";
}

function showPresent(): void {
  if (state === undefined || isPaused) return;
  showRun(state.run);
  dashboard.showRun(state.run);
  dashboard.showStatus(latest, trail.statuses);
}

function onStatus(status: Status): void {
  latest = status;
  latestAtMs = performance.now();
  trail.add(status);
  if (!isPaused) dashboard.showStatus(latest, trail.statuses);
}

function onRun(next: RunState): void {
  const isOtherSetup = state && JSON.stringify(next.run.setup) !== JSON.stringify(state.run.setup);
  if (isOtherSetup) latest &&= { ...latest, slots: undefined, terminals: undefined, diagnosis: undefined };
  state = next;
  controls.show(next);
  byId("save").hidden = !next.canSave;
  showPresent();
}

function onHello(hello: Hello): void {
  const { history, ...next } = hello;
  state = undefined;
  trail = new Trail();
  latest = undefined;
  outage = undefined;
  dashboard.clear();
  for (const status of history) onStatus(status);
  onRun(next);
  setPaused(false);
}

function setPaused(pauses: boolean): void {
  isPaused = pauses;
  setText(byId("pause"), pauses ? "Resume" : "Pause");
  if (pauses) dashboard.showStatus(latest, [...trail.statuses]);
  showPresent();
  refresh();
}

function refresh(): void {
  showState(stateNow());
  if (!isPaused) setText(byId("diagnosis"), latest?.diagnosis?.text ?? "");
  if (!document.hidden) dashboard.drawAll();
}

byId("pause").onclick = () => setPaused(!isPaused);
addEventListener("keydown", ({ key, target, ctrlKey, metaKey, altKey }) => {
  const isTyping = target instanceof HTMLInputElement || target instanceof HTMLSelectElement;
  if (key === "p" && !(isTyping || ctrlKey || metaKey || altKey)) setPaused(!isPaused);
});
offerSaving(() => connection.ask({ type: "save" }));
manageTheme(byId("theme"), () => dashboard.invalidate());
setInterval(refresh, SLOW_DRAW_MS);
