import { emulatorSchema, multipathOf } from "../../channel/settings.js";
import { Arena } from "../../dsp/arena.js";
import { schemeNamed } from "../../schemes/registry.js";
import type { IdealLink } from "../../schemes/scheme.js";
import type { Point } from "../point.js";
import { type Tally, TrialCounter } from "../tally.js";
import { type Batch, trialSeedOf } from "./batch.js";

/** Runs trials of one frame each. It keeps the last link, which serves a whole curve. */
export class IdealTrials {
  private readonly arena = new Arena();
  private kept: { readonly key: string; readonly link: IdealLink } | undefined;

  run({ point, first, end }: Batch): Tally {
    const link = this.linkFor(point);
    const counter = new TrialCounter(schemeNamed(point.scheme).slots(point.parameters), link.iterations);
    for (let trial = first; trial < end; trial++) {
      link.runTrial(trialSeedOf(point, trial), point.ebn0Db);
      counter.addFrame(link.bitErrors);
      counter.endTrial();
    }
    return counter.tally;
  }

  release(): void {
    this.kept = undefined;
    this.arena.release();
  }

  private linkFor({ scheme, parameters, emulator, seed }: Point): IdealLink {
    const key = JSON.stringify([scheme, parameters, emulator, seed]);
    if (this.kept?.key === key) return this.kept.link;
    this.release();
    const multipath = emulator && multipathOf(emulatorSchema.parse(emulator));
    const link = schemeNamed(scheme).createIdealLink(this.arena, parameters, { seed, multipath });
    this.kept = { key, link };
    return link;
  }
}
