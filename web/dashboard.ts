import type { RunDescription } from "../src/link/snapshot.js";
import type { ArrayFrame, Status } from "../src/monitor/protocol.js";
import { byId } from "./dom.js";
import type { Scene } from "./scene.js";
import { VIEWS } from "./views/registry.js";
import type { View } from "./views/view.js";

/** The views of one setup. Each is drawn when it has news and is on the screen, once a refresh at most. */
export class Dashboard {
  private views: readonly View[] = [];
  private lifetime = new AbortController();
  private setupText = "";
  private scene: Scene = { latest: undefined, trail: [], slot: 0 };
  /** Views that have not drawn the latest status, and those that are to be drawn with the next refresh. */
  private readonly behind = new Set<View>();
  private readonly fresh = new Set<View>();
  private readonly onScreen = new Set<Element>();
  private readonly observer = new IntersectionObserver((entries) => {
    for (const { isIntersecting, target } of entries)
      this.onScreen[isIntersecting ? "add" : "delete"](target);
    this.requestFrame();
  });
  private isFrameRequested = false;

  /** `onWatch` is told which slot's arrays are wanted. */
  constructor(private readonly onWatch: (slot: number) => void) {}

  /** Forgets the run, since another has begun. */
  clear(): void {
    this.setupText = "";
    this.scene = { latest: undefined, trail: [], slot: 0 };
  }

  /** Makes new views unless only the channel has changed. */
  showRun(run: RunDescription): void {
    const setupText = JSON.stringify([run.setup, run.sampleRateHz]);
    if (setupText === this.setupText) return;
    this.setupText = setupText;
    this.lifetime.abort();
    this.lifetime = new AbortController();
    this.observer.disconnect();
    this.onScreen.clear();
    this.behind.clear();
    this.fresh.clear();
    for (const view of this.views) view.element.remove();
    if (this.scene.slot >= run.slots.length) this.scene = { ...this.scene, slot: 0 };
    this.views = VIEWS.filter((kind) => kind.suits(run)).map((kind) => {
      const view = kind.create(run, {
        lifetime: this.lifetime.signal,
        chooseSlot: (slot) => this.chooseSlot(slot),
        redraw: () => this.invalidate(),
      });
      byId(kind.area).append(view.element);
      this.observer.observe(view.element);
      return view;
    });
    this.invalidate();
  }

  showStatus(latest: Status | undefined, trail: readonly Status[]): void {
    this.scene = { ...this.scene, latest, trail };
    for (const view of this.views) this.behind.add(view);
  }

  takeArray(array: ArrayFrame): void {
    if (array.kind !== "spectrum" && array.slot !== this.scene.slot) return;
    for (const view of this.views) if (view.onArray?.(array)) this.fresh.add(view);
    this.requestFrame();
  }

  invalidate(): void {
    for (const view of this.views) this.fresh.add(view);
    this.requestFrame();
  }

  /** Also those views that have nothing new but a status. */
  drawAll(): void {
    if (this.behind.size === 0) return;
    for (const view of this.behind) this.fresh.add(view);
    this.behind.clear();
    this.requestFrame();
  }

  private chooseSlot(slot: number): void {
    if (slot === this.scene.slot) return;
    this.scene = { ...this.scene, slot };
    for (const view of this.views) view.forgetSlot?.();
    this.onWatch(slot);
    this.invalidate();
  }

  private requestFrame(): void {
    if (this.isFrameRequested) return;
    this.isFrameRequested = true;
    requestAnimationFrame(() => {
      this.isFrameRequested = false;
      for (const view of this.fresh) {
        if (!(view.isText || this.onScreen.has(view.element))) continue;
        this.fresh.delete(view);
        view.draw(this.scene);
      }
    });
  }
}
