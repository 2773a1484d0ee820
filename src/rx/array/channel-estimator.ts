import { vectorKernel } from "../../../kernels/built/vector.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { copyIq, energyOf } from "../../dsp/vector.js";
import { type ArrayFrame, pilotsOf } from "../../frame/array.js";
import type { ArrayDetector } from "../../schemes/array.js";
import { GainSmoother } from "./gain-smoother.js";
import { Whitener } from "./whitener.js";

/** Sums of f32 leave about this share of a signal behind. */
const LEAST_NOISE_SHARE = 1e-5;

/**
 * Gives a detector its `gains` and `noisePower`: first from the pilots, then also from its own soft bits.
 * Gains are the detector's, those of a code of unit energy, at (segment·users + user)·antennas + antenna.
 */
export class ArrayChannelEstimator {
  /** By terminal: its carrier offset. */
  readonly cyclesPerSegment: Float64Array;
  private readonly pilots: readonly Float32Array[];
  /** The energy of one segment's pilots, in coded bits. */
  private readonly pilotBits: number;
  private readonly pilotGains: Iq;
  private readonly smoother: GainSmoother;
  private readonly whitener: Whitener;
  private readonly softChips: readonly Float32Array[];
  private readonly residuals: readonly Iq[];
  private pilotNoisePower = 1;

  constructor(
    arena: Arena,
    private readonly frame: ArrayFrame,
    private readonly detector: ArrayDetector,
  ) {
    const { antennas, chipCount, dataPower, users } = frame.format;
    this.cyclesPerSegment = new Float64Array(users);
    this.pilots = Array.from({ length: users }, (_, user) => pilotsOf(arena, frame, user));
    this.pilotBits = frame.pilotChips * dataPower;
    this.pilotGains = arena.iq(detector.gains.re.length);
    this.smoother = new GainSmoother(arena, frame.segments.length, antennas);
    this.whitener = new Whitener(frame);
    this.softChips = this.pilots.map(() => arena.f32(chipCount));
    this.residuals = Array.from({ length: antennas }, () => arena.iq(chipCount));
  }

  /** `bodies` are the antennas' descrambled chips. If their noise is not white, they are made so. */
  fromPilots(bodies: readonly Iq[]): void {
    const { detector, pilotGains, smoother } = this;
    const { antennas, users } = this.frame.format;
    this.despreadPilots(bodies);
    if (this.whitener.whiten(bodies, pilotGains, this.pilotBits)) this.despreadPilots(bodies);
    detector.noisePower = this.pilotNoisePower;
    smoother.weights.fill(this.pilotBits / this.pilotNoisePower);
    for (let user = 0; user < users; user++) {
      if (!detector.present[user]) continue;
      for (let segment = 0; segment < detector.segmentCount; segment++)
        copyIq(pilotGains, (segment * users + user) * antennas, smoother.gains, segment * antennas, antennas);
      this.adopt(user);
    }
  }

  /**
   * One step of least squares for all terminals at once, on what the soft bits leave of `data`. Their
   * bits are independent, so over a segment their soft chips are nearly orthogonal and one step is enough.
   */
  fromSoftBits(data: readonly Iq[]): void {
    const { detector, frame } = this;
    const residualPower = this.cancel(data);
    // Data counts for less than pilots while undecided bits still disturb it.
    const trust = Math.min(1, this.pilotNoisePower / residualPower);
    detector.noisePower = this.pilotNoisePower;
    for (let user = 0; user < frame.format.users; user++) {
      if (!detector.present[user]) continue;
      for (let segment = 0; segment < detector.segmentCount; segment++) this.refine(user, segment, trust);
      this.adopt(user);
    }
  }

  /** The pilots are orthogonal, and all that no terminal's explains is noise. */
  private despreadPilots(bodies: readonly Iq[]): void {
    const { pilotGains, pilots } = this;
    const { format, pilotChips, segments } = this.frame;
    const { antennas, users } = format;
    const scale = 1 / Math.sqrt(pilotChips * this.pilotBits);
    let energy = 0;
    let explained = 0;
    for (let segment = 0; segment < segments.length; segment++) {
      const start = segments[segment].bodyStart + segments[segment].headChips;
      for (let antenna = 0; antenna < antennas; antenna++) {
        const { re, im } = bodies[antenna];
        energy += energyOf(bodies[antenna], start, pilotChips);
        for (let user = 0; user < users; user++) {
          const at = (segment * users + user) * antennas + antenna;
          pilotGains.re[at] =
            scale * vectorKernel.dot(addressOf(re, start), addressOf(pilots[user]), pilotChips);
          pilotGains.im[at] =
            scale * vectorKernel.dot(addressOf(im, start), addressOf(pilots[user]), pilotChips);
          explained += this.pilotBits * (pilotGains.re[at] ** 2 + pilotGains.im[at] ** 2);
        }
      }
    }
    const freedom = segments.length * antennas * (pilotChips - users);
    this.pilotNoisePower = Math.max(energy - explained, LEAST_NOISE_SHARE * energy, 1e-12) / freedom;
  }

  /** Smooths one terminal's gains into the detector, and counts their error as noise. */
  private adopt(user: number): void {
    const { detector, smoother } = this;
    const { antennas, dataPower, users } = this.frame.format;
    smoother.smooth();
    for (let segment = 0; segment < detector.segmentCount; segment++)
      copyIq(
        smoother.gains,
        segment * antennas,
        detector.gains,
        (segment * users + user) * antennas,
        antennas,
      );
    this.cyclesPerSegment[user] = smoother.cyclesPerSegment;
    detector.noisePower += dataPower * smoother.errorPower;
  }

  /** Takes every terminal's soft chips out of the data, and returns the mean power of what is left. */
  private cancel(data: readonly Iq[]): number {
    const { detector, residuals, softChips } = this;
    const { gains, present } = detector;
    const { format, segments } = this.frame;
    const { antennas, chipCount, users } = format;
    for (let user = 0; user < users; user++) if (present[user]) detector.readSoftChips(user, softChips[user]);
    let energy = 0;
    for (let antenna = 0; antenna < antennas; antenna++) {
      const residual = residuals[antenna];
      copyIq(data[antenna], 0, residual, 0, chipCount);
      for (let segment = 0; segment < segments.length; segment++) {
        const { dataChips, dataStart } = segments[segment];
        const re = addressOf(residual.re, dataStart);
        const im = addressOf(residual.im, dataStart);
        for (let user = 0; user < users; user++) {
          if (!present[user]) continue;
          const at = (segment * users + user) * antennas + antenna;
          const chips = addressOf(softChips[user], dataStart);
          vectorKernel.combine(chips, -gains.re[at], re, 1, 0, re, dataChips);
          vectorKernel.combine(chips, -gains.im[at], im, 1, 0, im, dataChips);
        }
      }
      energy += energyOf(residual, 0, chipCount);
    }
    return energy / (antennas * chipCount);
  }

  /**
   * A soft bit leans towards the noise that it came with, by its own variance v on average:
   * E[x̄·residual] = v·h even when h is right. That share is taken off, or the gains would grow.
   */
  private refine(user: number, segment: number, trust: number): void {
    const { pilotBits, pilotGains, residuals, smoother } = this;
    const { gains } = this.detector;
    const { antennas, dataPower, users } = this.frame.format;
    const { dataChips, dataStart } = this.frame.segments[segment];
    const chips = addressOf(this.softChips[user], dataStart);
    const knownBits = vectorKernel.dot(chips, chips, dataChips);
    const ownBits = knownBits - (dataChips * dataPower - knownBits);
    const total = pilotBits + trust * knownBits;
    smoother.weights[segment] = total / this.pilotNoisePower;
    for (let antenna = 0; antenna < antennas; antenna++) {
      const at = (segment * users + user) * antennas + antenna;
      const { re, im } = residuals[antenna];
      const dataRe = ownBits * gains.re[at] + vectorKernel.dot(addressOf(re, dataStart), chips, dataChips);
      const dataIm = ownBits * gains.im[at] + vectorKernel.dot(addressOf(im, dataStart), chips, dataChips);
      smoother.gains.re[segment * antennas + antenna] =
        (pilotBits * pilotGains.re[at] + trust * dataRe) / total;
      smoother.gains.im[segment * antennas + antenna] =
        (pilotBits * pilotGains.im[at] + trust * dataIm) / total;
    }
  }
}
