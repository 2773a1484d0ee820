import { impairmentsKernel } from "../../../kernels/built/impairments.js";
import { vectorKernel } from "../../../kernels/built/vector.js";
import { powerFromDb } from "../../common/units.js";
import { type Arena, addressOf } from "../../dsp/arena.js";
import { layersOf } from "./layers.js";
import { formatOf, type SmrcmParameters } from "./parameters.js";

/** Rapp's curve for a saturation level of 1: F(x) = x/(1 + |x|^2p)^(1/2p). */
export function rapp(x: number, p: number): number {
  const size = Math.abs(x);
  // F(x) = x·F(1/x) for x > 0, which keeps the power from overflowing.
  return size > 1 ? x * rapp(1 / size, p) : x / (1 + size ** (2 * p)) ** (0.5 / p);
}

/** The chance of each number of heads in `tosses`. */
function binomial(tosses: number): number[] {
  const chances = [2 ** -tosses];
  for (let heads = 1; heads <= tosses; heads++)
    chances.push((chances[heads - 1] * (tosses - heads + 1)) / heads);
  return chances;
}

/** E[F(x)²] over the sums x that the layers' chips can have. */
function outputPower(parameters: SmrcmParameters, saturation: number): number {
  const { users, rappP } = parameters;
  const [high, low] = layersOf(parameters);
  const chances = binomial(users);
  let power = 0;
  for (const [highs, highChance] of chances.entries())
    for (const [lows, lowChance] of chances.entries()) {
      const x = high.amplitude * (2 * highs - users) + low.amplitude * (2 * lows - users);
      power += highChance * lowChance * (saturation * rapp(x / saturation, rappP)) ** 2;
    }
  return power;
}

/** y = G·vsat·F(x/vsat), with vsat² `iboDb` above the mean input power. */
export class Amplifier {
  /** G, which with `ebRef=out` restores the mean power. */
  readonly gain: number;
  private readonly saturationPower: number;
  private readonly knee: number;
  /** Zeros, which make the real signal a complex one. */
  private readonly quadrature: Float32Array;

  constructor(arena: Arena, parameters: SmrcmParameters) {
    const { dataPower, chipCount } = formatOf(parameters);
    this.quadrature = arena.f32(chipCount);
    this.saturationPower = dataPower * powerFromDb(parameters.iboDb);
    this.knee = parameters.rappP;
    const saturation = Math.sqrt(this.saturationPower);
    this.gain = parameters.ebRef === "in" ? 1 : Math.sqrt(dataPower / outputPower(parameters, saturation));
  }

  amplify(x: Float32Array): void {
    const at = addressOf(x);
    impairmentsKernel.compress(at, addressOf(this.quadrature), this.saturationPower, this.knee, x.length);
    vectorKernel.scale(at, this.gain, at, x.length);
  }
}
