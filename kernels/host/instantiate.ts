const PAGE_BYTES = 65_536;
const PAGES = 8192;

/**
 * The one memory that all kernels of this thread share: 512 MiB of address space, of which only
 * the touched pages cost anything. It never grows, because growing would detach every view.
 */
export const memory = new WebAssembly.Memory({ initial: PAGES, maximum: PAGES });
export const MEMORY_BYTES = PAGES * PAGE_BYTES;

/** Node's own decoder takes a fraction of the time at start-up; a browser has only `atob`. */
function decoded(base64: string): Uint8Array<ArrayBuffer> {
  if (typeof Buffer === "function") return Buffer.from(base64, "base64");
  return Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
}

/** Loads a compiled kernel file onto the shared memory. */
export function instantiate<Exports>(base64: string): Exports {
  const instance = new WebAssembly.Instance(new WebAssembly.Module(decoded(base64)), { env: { memory } });
  return { ...instance.exports } as Exports;
}
