import { correlatorKernel } from "../../kernels/built/correlator.js";
import { addressOf, type Iq } from "./arena.js";

/** out[outStart + lag] = gain·Σ_n x[start + lag + n]·conj(reference[referenceStart + n]), n < length. */
export function correlate(
  x: Iq,
  start: number,
  reference: Iq,
  referenceStart: number,
  length: number,
  gain: number,
  out: Iq,
  outStart: number,
  lags: number,
): void {
  correlatorKernel.correlate(
    addressOf(x.re, start),
    addressOf(x.im, start),
    addressOf(reference.re, referenceStart),
    addressOf(reference.im, referenceStart),
    length,
    gain,
    addressOf(out.re, outStart),
    addressOf(out.im, outStart),
    lags,
  );
}
