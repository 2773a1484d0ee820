import type { SampleFormat } from "./stream.js";

/** How each of a complex sample's two values, I then Q, is stored. */
export interface Datatype {
  /** As SigMF spells it. */
  readonly name: string;
  readonly kind: "float" | "signed" | "unsigned";
  readonly valueBytes: number;
  readonly bigEndian: boolean;
}

const KINDS = { f: "float", i: "signed", u: "unsigned" } as const;

export function datatypeOf(name: string): Datatype {
  const kind = KINDS[name[1] as keyof typeof KINDS];
  return { name, kind, valueBytes: Number.parseInt(name.slice(2), 10) / 8, bigEndian: name.endsWith("_be") };
}

/** Every complex datatype of SigMF. */
export const DATATYPES: readonly Datatype[] = ["cf32", "cf64", "ci32", "cu32", "ci16", "cu16"]
  .flatMap((name) => [`${name}_le`, `${name}_be`])
  .concat("ci8", "cu8")
  .map(datatypeOf);

export const DATATYPE_OF_FORMAT: Readonly<Record<SampleFormat, Datatype>> = {
  cf32: datatypeOf("cf32_le"),
  cs16: datatypeOf("ci16_le"),
  cs8: datatypeOf("ci8"),
  cu8: datatypeOf("cu8"),
};
