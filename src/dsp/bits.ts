// Arrays come from an Arena. Bits are one a byte, and a byte's lowest bit comes first.
import { packingKernel } from "../../kernels/built/packing.js";
import { addressOf } from "./arena.js";

export function unpackBits(bytes: Uint8Array, bits: Uint8Array): void {
  packingKernel.unpack(addressOf(bytes), addressOf(bits), bytes.length);
}

export function packBits(bits: Uint8Array, bytes: Uint8Array): void {
  packingKernel.pack(addressOf(bits), addressOf(bytes), bytes.length);
}

/** How many bits differ, whether both are packed or both unpacked. */
export function countBitErrors(sent: Uint8Array, decided: Uint8Array): number {
  return packingKernel.distance(addressOf(sent), addressOf(decided), sent.length);
}
