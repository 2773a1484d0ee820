// What the main thread and a stage's thread say to each other. None of it is sent for a block or a packet.
import type { EmulatorSettings } from "../../channel/settings.js";
import { InputError } from "../../common/errors.js";
import type { RunPlan } from "../plan.js";
import type { Note, StageReport } from "../report.js";
import type { Wiring } from "../wiring.js";

/** Be stage `index` of this wiring. */
export interface Assignment {
  readonly plan: RunPlan;
  readonly wiring: Wiring;
  readonly index: number;
  readonly board: SharedArrayBuffer;
}

export type Command =
  | { readonly kind: "prepare"; readonly assignment: Assignment }
  /** Answered when the stage has ended. */
  | { readonly kind: "run" }
  | { readonly kind: "retune"; readonly settings: EmulatorSettings };

export type Order = Command & { readonly id: number };

/** An error with what cloning would strip from it. */
export interface Failure {
  readonly message: string;
  readonly isInputError: boolean;
  readonly code?: string;
  readonly stack?: string;
}

export type Message =
  | { readonly kind: "answer"; readonly id: number; readonly failure?: Failure }
  | { readonly kind: "report"; readonly report: StageReport; readonly notes: readonly Note[] };

export function failureOf(error: unknown): Failure {
  const { message = String(error), code, stack } = error as NodeJS.ErrnoException;
  return { message, isInputError: error instanceof InputError, code, stack };
}

export function errorOf({ message, isInputError, code, stack }: Failure): Error {
  return Object.assign(isInputError ? new InputError(message) : new Error(message), { code, stack });
}
