import { afterEach } from "vitest";
import { applySettings } from "../../../src/common/settings.js";
import { Arena } from "../../../src/dsp/arena.js";
import { ciDscdma } from "../../../src/schemes/ci-dscdma/index.js";

export const arena = new Arena();
afterEach(() => arena.release());

export const HSDPA = "fec=conv12 receiver=turbo eq=fde pilotPower=0.11";

/** Parameters from "key=value key=value"; a later key wins. */
export function parametersOf(settings) {
  const pairs = settings.match(/\S+/g)?.map((pair) => pair.split("=")) ?? [];
  return applySettings(ciDscdma.parameters, Object.fromEntries(pairs));
}

/** c(length, index), straight from the tree's definition. */
export function ovsf(length, index) {
  if (length === 1) return [1];
  const parent = ovsf(length / 2, index >> 1);
  return [...parent, ...parent.map((chip) => (index % 2 ? -chip : chip))];
}
