import { powerFromDb } from "../../common/units.js";
import type { ConvolutionalCode } from "../../fec/convolutional.js";
import type { Slot } from "../scheme.js";
import { codedBitsOf, type SmrcmParameters } from "./parameters.js";

type Rate = "1" | "1/2" | "1/3" | "2/3";

/** The high-priority layer's rate, then the low-priority one's. */
const RATES: Readonly<Record<SmrcmParameters["mode"], readonly [Rate, Rate]>> = {
  usm: ["1", "1"],
  uep: ["1/2", "1"],
  eep: ["1/2", "1/2"],
  smrcm: ["1/3", "2/3"],
};
const HALF_RATE = { 3: [0o7, 0o5], 5: [0o23, 0o35], 7: [0o133, 0o171] };
const THIRD_RATE = { 3: [0o5, 0o7, 0o7], 5: [0o25, 0o33, 0o37], 7: [0o133, 0o171, 0o165] };
const DROP_SECOND_AT_ODD_STEPS = [
  [1, 1],
  [1, 0],
];

export interface Layer extends Slot {
  /** Missing where the layer is uncoded. */
  readonly code?: ConvolutionalCode;
  /** β, the size of its chips. The squares of a user's two sum to 2. */
  readonly amplitude: number;
}

function codingOf(rate: Rate, parameters: SmrcmParameters): Pick<Layer, "code" | "infoBits"> {
  const codedBits = codedBitsOf(parameters);
  if (rate === "1") return { infoBits: codedBits };
  const constraintLength = parameters.constraint;
  const [inputs, outputs] = rate.split("/").map(Number);
  return {
    infoBits: (codedBits * inputs) / outputs - (constraintLength - 1),
    code: {
      constraintLength,
      generators: (rate === "1/3" ? THIRD_RATE : HALF_RATE)[constraintLength],
      puncture: rate === "2/3" ? DROP_SECOND_AT_ODD_STEPS : undefined,
    },
  };
}

/** User 0 high, user 0 low, user 1 high, and so on. */
export function layersOf(parameters: SmrcmParameters): Layer[] {
  const ratio = powerFromDb(parameters.lpPowerDb);
  const [high, low] = RATES[parameters.mode].map((rate) => codingOf(rate, parameters));
  return Array.from({ length: parameters.users }, (_, user) => [
    { user, layer: "high", ...high, amplitude: Math.sqrt(2 / (1 + ratio)) },
    { user, layer: "low", ...low, amplitude: Math.sqrt((2 * ratio) / (1 + ratio)) },
  ]).flat();
}

export function slotsOf(parameters: SmrcmParameters): Slot[] {
  return layersOf(parameters).map(({ user, layer, infoBits }) => ({ user, layer, infoBits }));
}
