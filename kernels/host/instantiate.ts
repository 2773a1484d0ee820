const PAGE_BYTES = 65_536;
const PAGES = 8192;

/**
 * The one memory that all kernels of this thread share: 512 MiB of address space, of which only
 * the touched pages cost anything. It never grows, because growing would detach every view.
 */
export const memory = new WebAssembly.Memory({ initial: PAGES, maximum: PAGES });
export const MEMORY_BYTES = PAGES * PAGE_BYTES;

/** Loads a compiled kernel file onto the shared memory. */
export function instantiate<Exports>(base64: string): Exports {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const instance = new WebAssembly.Instance(new WebAssembly.Module(bytes), { env: { memory } });
  return { ...instance.exports } as Exports;
}
