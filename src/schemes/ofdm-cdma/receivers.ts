import type { OfdmParameters } from "./parameters.js";

/** Cancel the others' soft bits, then the matched filter. */
export interface MatchedPass {
  readonly filter: "matched";
  /** Whether the interference that is left counts as noise in the LLRs. */
  readonly countsResidual: boolean;
}

/** Cancel the others' soft bits, then a filter that takes a matrix inverse in every slot. */
export interface LinearPass {
  readonly filter: "zf" | "mmse" | "wlmmse";
  readonly csi: OfdmParameters["csi"];
}

export interface Recipe {
  readonly first: MatchedPass | LinearPass;
  /** Absent from a one-shot receiver, which ends in a Viterbi decoder. */
  readonly later?: MatchedPass | LinearPass;
}

const WIDELY_LINEAR: LinearPass = { filter: "wlmmse", csi: "exact" };

export function recipeOf({ receiver, csi, variance }: OfdmParameters): Recipe {
  const pic: MatchedPass = { filter: "matched", countsResidual: variance === "residual" };
  switch (receiver) {
    case "sud":
      return { first: { filter: "matched", countsResidual: false } };
    case "zf":
    case "mmse":
      return { first: { filter: receiver, csi } };
    case "pic":
      return { first: pic, later: pic };
    case "mmse-pic":
      return { first: { filter: "mmse", csi: "exact" }, later: pic };
    case "wlmmse":
      return { first: WIDELY_LINEAR };
    case "wlmmse-pic":
      return { first: WIDELY_LINEAR, later: { filter: "matched", countsResidual: true } };
    case "wl-turbo":
      return { first: WIDELY_LINEAR, later: WIDELY_LINEAR };
  }
}
