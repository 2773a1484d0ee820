import type { RunDescription } from "../src/link/snapshot.js";
import { STATUS_HISTORY_SECONDS, type Status } from "../src/monitor/protocol.js";

const POINT_SECONDS = 0.1;

/** The last minute of statuses, oldest first. */
export class Trail {
  readonly statuses: Status[] = [];

  add(status: Status): void {
    const { statuses } = this;
    if (status.seconds - (statuses.at(-1)?.seconds ?? -1) < POINT_SECONDS) return;
    statuses.push({ ...status, slots: undefined });
    while (statuses[0].seconds < status.seconds - STATUS_HISTORY_SECONDS) statuses.shift();
  }
}

/** What all views draw from. It stands still while the page is paused. */
export interface Scene {
  readonly latest: Status | undefined;
  readonly trail: readonly Status[];
  /** The user or layer that is being looked at. */
  readonly slot: number;
}

export function slotName({ slots }: RunDescription, slot: number): string {
  const { user, layer } = slots[slot];
  return layer === undefined ? `User ${user}` : `User ${user}, ${layer}`;
}
