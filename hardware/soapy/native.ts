// koffi is optional, so it is loaded on first use, and the build does not need its types.
import { createRequire } from "node:module";

export type Pointer = bigint;

export interface NativeLibrary {
  func<Call>(declaration: string): Call;
}

interface Koffi {
  load(path: string): NativeLibrary;
  struct(name: string, members: Record<string, string>): unknown;
  decode<Value>(pointer: Pointer, type: string, length?: number): Value;
  address(memory: ArrayBufferView): Pointer;
  errno(): number;
  readonly os: { readonly errno: Readonly<Record<string, number>> };
}

let loaded: Koffi | undefined;

export function koffi(): Koffi {
  try {
    loaded ??= createRequire(import.meta.url)("koffi") as Koffi;
  } catch {
    throw new Error(
      "radios need the optional package koffi: run `npm install --include=optional` in chipweave",
    );
  }
  return loaded;
}

/** The first of these libraries that loads. */
export function loadFirst(names: readonly string[]): NativeLibrary | undefined {
  const { load } = koffi();
  for (const name of names) {
    try {
      return load(name);
    } catch {}
  }
  return undefined;
}
