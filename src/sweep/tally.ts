// The counts of a run of trials. Tallies of adjacent runs add up to exactly that of the whole.
import type { Slot } from "../schemes/scheme.js";
import { addCount, type Moments, noMoments, sumOfMoments } from "./interval.js";

/** Some of a frame's blocks. What is absent means: the last iteration, all users, all layers. */
export interface Selection {
  /** From 1. */
  readonly iteration?: number;
  readonly user?: number;
  readonly layer?: string;
}

export interface Group extends Selection {
  /** In one frame. */
  readonly bits: number;
  readonly blocks: number;
  readonly bitErrors: Moments;
  readonly blockErrors: Moments;
  readonly frameErrors: Moments;
}

export interface Tally {
  readonly trials: number;
  readonly frames: number;
  /** Packets of frames that the receiver never detected. */
  readonly blocksMissed: number;
  /** The first is that of everything. None before the first trial. */
  readonly groups: readonly Group[];
}

export const EMPTY_TALLY: Tally = { trials: 0, frames: 0, blocksMissed: 0, groups: [] };

export function sumOfTallies(a: Tally, b: Tally): Tally {
  if (a.trials === 0 || b.trials === 0) return a.trials === 0 ? b : a;
  return {
    trials: a.trials + b.trials,
    frames: a.frames + b.frames,
    blocksMissed: a.blocksMissed + b.blocksMissed,
    groups: a.groups.map((group, g) => ({
      ...group,
      bitErrors: sumOfMoments(group.bitErrors, b.groups[g].bitErrors),
      blockErrors: sumOfMoments(group.blockErrors, b.groups[g].blockErrors),
      frameErrors: sumOfMoments(group.frameErrors, b.groups[g].frameErrors),
    })),
  };
}

function selectionsOf(slots: readonly Slot[], iterations: number): Selection[] {
  const layers = [...new Set(slots.flatMap(({ layer }) => layer ?? []))];
  const wholes: Selection[] = [
    {},
    ...Array.from({ length: iterations }, (_, index) => ({ iteration: index + 1 })),
    ...[...new Set(slots.map(({ user }) => user))].map((user) => ({ user })),
  ];
  return wholes.flatMap((whole) => [whole, ...layers.map((layer) => ({ ...whole, layer }))]);
}

/** A group, where its blocks are among a frame's counts, and its errors in the present trial. */
interface OpenGroup {
  readonly group: Group;
  readonly indices: readonly number[];
  bitErrors: number;
  blockErrors: number;
  frameErrors: number;
}

export class TrialCounter {
  blocksMissed = 0;
  private readonly open: OpenGroup[] = [];
  private trials = 0;
  private frames = 0;

  /** `infoBits` are the bits that are compared. With 0 `iterations` only the final decisions are known. */
  constructor(slots: readonly Slot[], iterations: number) {
    for (const selection of selectionsOf(slots, iterations)) {
      const { iteration = Math.max(1, iterations), user, layer } = selection;
      const chosen = [...slots.entries()].filter(
        ([, slot]) => (user ?? slot.user) === slot.user && (layer ?? slot.layer) === slot.layer,
      );
      if (chosen.length === 0) continue;
      const group = {
        ...selection,
        bits: chosen.reduce((sum, [, { infoBits }]) => sum + infoBits, 0),
        blocks: chosen.length,
        bitErrors: noMoments(),
        blockErrors: noMoments(),
        frameErrors: noMoments(),
      };
      const indices = chosen.map(([index]) => (iteration - 1) * slots.length + index);
      this.open.push({ group, indices, bitErrors: 0, blockErrors: 0, frameErrors: 0 });
    }
  }

  get tally(): Tally {
    const { trials, frames, blocksMissed } = this;
    return { trials, frames, blocksMissed, groups: this.open.map(({ group }) => group) };
  }

  /** Both at index iteration·slots + slot. A block that `failed` is wrong even if the compared bits are right. */
  addFrame(bitErrors: Int32Array, failed?: Uint8Array): void {
    this.frames++;
    for (const open of this.open) {
      const before = open.blockErrors;
      for (const index of open.indices) {
        open.bitErrors += bitErrors[index];
        if (bitErrors[index] > 0 || failed?.[index]) open.blockErrors++;
      }
      if (open.blockErrors > before) open.frameErrors++;
    }
  }

  endTrial(): void {
    this.trials++;
    for (const open of this.open) {
      addCount(open.group.bitErrors, open.bitErrors);
      addCount(open.group.blockErrors, open.blockErrors);
      addCount(open.group.frameErrors, open.frameErrors);
      open.bitErrors = open.blockErrors = open.frameErrors = 0;
    }
  }
}
