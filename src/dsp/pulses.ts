import { roundUp } from "../common/units.js";

/** A symmetric impulse response in continuous time, zero outside ±span/2. */
export interface Pulse {
  readonly span: number;
  at(time: number): number;
}

export function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-12 * sum; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

function underKaiserWindow(shape: (time: number) => number, span: number, beta: number): Pulse {
  const peak = besselI0(beta);
  return {
    span,
    at(time: number): number {
      const inside = 1 - ((2 * time) / span) ** 2;
      return inside < 0 ? 0 : (shape(time) * besselI0(beta * Math.sqrt(inside))) / peak;
    },
  };
}

/**
 * The root-raised cosine of unit energy, with time in chips. Its span grows as the roll-off shrinks
 * (24 chips at 0.22), and a light window keeps its truncation out of the adjacent channels.
 */
export function rootRaisedCosine(rollOff: number): Pulse {
  const shape = (t: number): number =>
    (1 - rollOff) * sinc((1 - rollOff) * t) +
    rollOff * Math.cos(Math.PI * (t + 0.25)) * sinc(rollOff * t + 0.25) +
    rollOff * Math.cos(Math.PI * (t - 0.25)) * sinc(rollOff * t - 0.25);
  return underKaiserWindow(shape, Math.max(16, roundUp(5 / rollOff, 4)), 1.5);
}

/** Two root-raised cosines in a row: what one path looks like behind the matched filter. */
export function raisedCosine(rollOff: number, timeChips: number): number {
  const taper = sinc(rollOff * timeChips + 0.5) + sinc(rollOff * timeChips - 0.5);
  return (Math.PI / 4) * taper * sinc(timeChips);
}

/**
 * An interpolator, with time in samples, that is flat over the central `occupied` share of the
 * sample rate and rejects that band's images by about `rejectionDb` (Kaiser's design rules).
 */
export function windowedSinc(occupied: number, rejectionDb: number, spanMultiple = 4): Pulse {
  if (!(occupied > 0 && occupied < 1)) throw new RangeError(`occupied must lie in (0, 1), got ${occupied}`);
  const span = roundUp((rejectionDb - 7.95) / (14.36 * (1 - occupied)), spanMultiple);
  return underKaiserWindow(sinc, span, 0.1102 * (rejectionDb - 8.7));
}
