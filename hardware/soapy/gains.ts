import { InputError } from "../../src/common/errors.js";
import { parseQuantity } from "../../src/common/quantity.js";
import { floorInto, type GainStage, gainRangeText } from "./limits.js";

/** In dB, by stage. */
export type Gains = Readonly<Record<string, number>>;

/** A plain total never reaches it. */
const AMPLIFIER = "AMP";
const TOLERANCE_DB = 1e-6;

export function lowestGains(stages: readonly GainStage[]): Gains {
  return Object.fromEntries(stages.map(({ name, min }) => [name, min]));
}

export function gainsText(gains: Gains): string {
  const stages = Object.entries(gains).map(([name, db]) => `${name}=${Number(db.toFixed(2))}`);
  return stages.join(",") || "fixed";
}

function decibelsOf(text: string, what: string): number {
  try {
    return parseQuantity(text);
  } catch (error) {
    throw new InputError(`${what} must be DB or STAGE=DB,…: ${(error as Error).message}`);
  }
}

/** Coarse stages take their share first, and finer ones make up the rest. It rounds down. */
function shareOut(stages: readonly GainStage[], totalDb: number, what: string): Gains {
  const usable = stages.filter(({ name }) => name !== AMPLIFIER).sort((a, b) => b.step - a.step);
  const min = usable.reduce((sum, stage) => sum + stage.min, 0);
  const max = usable.reduce((sum, stage) => sum + stage.max, 0);
  if (totalDb < min || totalDb > max) {
    const hint =
      usable.length < stages.length ? `; the amplifier is only set by name, as ${AMPLIFIER}=DB` : "";
    throw new InputError(`${what} must be ${min} to ${max} dB, got ${totalDb}${hint}`);
  }
  let wantedDb = totalDb - min;
  let roomDb = max - min;
  const shares = usable.map((stage): [string, number] => {
    const spanDb = stage.max - stage.min;
    let db = floorInto(stage, stage.min + (roomDb > 0 ? (wantedDb * spanDb) / roomDb : 0));
    roomDb -= spanDb;
    const isShort = wantedDb - (db - stage.min) > roomDb;
    if (isShort && db + stage.step - stage.min <= wantedDb) db = floorInto(stage, db + stage.step);
    wantedDb -= db - stage.min;
    return [stage.name, db];
  });
  return Object.fromEntries(shares);
}

function stageGain(stages: readonly GainStage[], assignment: string, what: string): [string, number] {
  const [name, text = ""] = assignment.split(/=(.*)/s).map((part) => part.trim());
  const stage = stages.find((each) => each.name.toLowerCase() === name.toLowerCase());
  if (stage === undefined) {
    const valid = stages.map((each) => `${each.name} (${gainRangeText(each)})`).join(", ");
    throw new InputError(`${what} has no stage "${name}"; valid: ${valid || "none"}`);
  }
  const db = decibelsOf(text, what);
  if (Math.abs(floorInto(stage, db) - db) > TOLERANCE_DB)
    throw new InputError(`${what}: ${stage.name} must be ${gainRangeText(stage)}, got ${db}`);
  return [stage.name, floorInto(stage, db)];
}

/** Reads "30" or "LNA=16,VGA=20". Stages that it does not set keep their `present` gain. */
export function parseGains(stages: readonly GainStage[], text: string, present: Gains, what: string): Gains {
  if (!text.includes("=")) return { ...present, ...shareOut(stages, decibelsOf(text, what), what) };
  return { ...present, ...Object.fromEntries(text.split(",").map((part) => stageGain(stages, part, what))) };
}
