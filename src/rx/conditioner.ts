import { vectorKernel } from "../../kernels/built/vector.js";
import { addressOf, type Iq } from "../dsp/arena.js";

const MEMORY_MEASUREMENTS = 64;
/** A measurement this many variances from the mean is a change, not noise. */
const CHANGE_RATIO = 25;
/** At level 1, a value beyond this is a click, or the end of something far stronger, and is blanked. */
const BLANKING_LEVEL = 7;

/** The inverse-variance mean of a complex value, which starts again when the value jumps. */
class SteadyValue {
  re = 0;
  im = 0;
  private variance = Number.POSITIVE_INFINITY;

  reset(): void {
    this.variance = Number.POSITIVE_INFINITY;
  }

  add(re: number, im: number, variance: number): void {
    const prior = this.variance * (1 + 1 / MEMORY_MEASUREMENTS);
    const isChange = (re - this.re) ** 2 + (im - this.im) ** 2 > CHANGE_RATIO * (prior + variance);
    const gain = isChange ? 1 : 1 / (1 + variance / prior);
    this.re += gain * (re - this.re);
    this.im += gain * (im - this.im);
    this.variance = gain * variance;
  }
}

/**
 * Removes a radio's DC offset and mirror image, and sets the level to 1. It measures over whole frames,
 * before they are demodulated, so the first frame is corrected too. The image follows from the
 * signal's being circular: any E[z²] ≠ 0 is the radio's doing.
 */
export class Conditioner {
  /** Of the last measured run, without its DC. */
  power = 1;
  private readonly dc = new SteadyValue();
  /** E[z²]/E|z|² */
  private readonly ellipticity = new SteadyValue();
  private readonly samplesPerChip: number;

  constructor(samplesPerChip: number) {
    this.samplesPerChip = samplesPerChip;
  }

  reset(): void {
    this.dc.reset();
    this.ellipticity.reset();
  }

  /** Returns false if the samples are constant, so that there is nothing to receive. */
  measure(x: Iq, start: number, count: number): boolean {
    const re = addressOf(x.re, start);
    const im = addressOf(x.im, start);
    const meanRe = vectorKernel.sum(re, count) / count;
    const meanIm = vectorKernel.sum(im, count) / count;
    const powerRe = vectorKernel.dot(re, re, count) / count - meanRe ** 2;
    const powerIm = vectorKernel.dot(im, im, count) / count - meanIm ** 2;
    const cross = vectorKernel.dot(re, im, count) / count - meanRe * meanIm;
    const power = powerRe + powerIm;
    if (!(power > 1e-30)) return false;
    const chips = count / this.samplesPerChip;
    this.power = power;
    this.dc.add(meanRe, meanIm, power / chips);
    this.ellipticity.add((powerRe - powerIm) / power, (2 * cross) / power, 2 / chips);
    return true;
  }

  /** Gram-Schmidt: I is scaled to power ½, and Q likewise once its part along I is gone. */
  apply(x: Iq, start: number, out: Iq, count: number): void {
    const { dc, ellipticity, power } = this;
    // A signal that is nearly real is not an imbalance, and dividing by its empty rail would blow up.
    const trust = ellipticity.re ** 2 + ellipticity.im ** 2 < 0.5 ? 1 : 0;
    const shareRe = 1 + trust * ellipticity.re;
    const leak = (trust * ellipticity.im) / shareRe;
    const gainRe = 1 / Math.sqrt(power * shareRe);
    const gainIm = 1 / Math.sqrt(power * (2 - shareRe - leak * leak * shareRe));
    const re = addressOf(x.re, start);
    const im = addressOf(x.im, start);
    const outRe = addressOf(out.re);
    const outIm = addressOf(out.im);
    vectorKernel.combine(re, gainRe, im, 0, -gainRe * dc.re, outRe, count);
    vectorKernel.combine(re, -leak * gainIm, im, gainIm, gainIm * (leak * dc.re - dc.im), outIm, count);
    vectorKernel.sanitise(outRe, BLANKING_LEVEL, outRe, count);
    vectorKernel.sanitise(outIm, BLANKING_LEVEL, outIm, count);
  }
}
