import type { Arena, Iq } from "../../dsp/arena.js";
import { addIq, copyIq, energyOf } from "../../dsp/vector.js";

/** The averages of the channel's power and of its change forget by this share a frame. */
const FORGETTING = 0.05;
/** Under Jakes fading, a straight line stops helping when the change it predicts has about this share of the power. */
const USELESS_CHANGE = 1.5;

/**
 * Extends the antennas' responses along their change since the last frame, to when a report will be used.
 * The step shrinks as that change sinks into the noise, and as it grows too fast for a straight line.
 */
export class ChannelPredictor {
  readonly response: Iq;
  private readonly subcarriers: number;
  private readonly aheadFrames: number;
  private readonly previous: Iq;
  private readonly change: Iq;
  private previousError = 0;
  private meanEnergy = 0;
  private meanChange = 0;

  constructor(arena: Arena, antennas: number, subcarriers: number, aheadFrames: number) {
    this.subcarriers = subcarriers;
    this.aheadFrames = aheadFrames;
    this.response = arena.iq(antennas * subcarriers);
    this.previous = arena.iq(antennas * subcarriers);
    this.change = arena.iq(antennas * subcarriers);
  }

  /** `errorEnergy` is the estimate's; `follows` says that the last call was for the frame before. */
  predict(estimate: Iq, errorEnergy: number, follows: boolean): void {
    const { aheadFrames, change, response } = this;
    const cells = response.re.length;
    copyIq(estimate, 0, response, 0, cells);
    if (follows) {
      this.measureChange(estimate);
      const changeEnergy = energyOf(change, 0, cells);
      const trueChange = Math.max(0, changeEnergy - errorEnergy - this.previousError);
      this.meanEnergy += FORGETTING * (energyOf(estimate, 0, cells) - this.meanEnergy);
      this.meanChange += FORGETTING * (trueChange - this.meanChange);
      const straightness =
        1 - (aheadFrames * (aheadFrames + 1) * this.meanChange) / (USELESS_CHANGE * this.meanEnergy);
      const step = (aheadFrames * straightness * trueChange) / changeEnergy;
      if (straightness > 0 && step > 0) addIq(change, 0, step, response, 0, cells);
    }
    copyIq(estimate, 0, this.previous, 0, cells);
    this.previousError = errorEnergy;
  }

  /** Each subcarrier's old vector is first turned onto the new one: a phase that all antennas share is no change. */
  private measureChange({ re, im }: Iq): void {
    const { change, previous, subcarriers } = this;
    for (let f = 0; f < subcarriers; f++) {
      let turnRe = 0;
      let turnIm = 0;
      for (let at = f; at < re.length; at += subcarriers) {
        turnRe += re[at] * previous.re[at] + im[at] * previous.im[at];
        turnIm += im[at] * previous.re[at] - re[at] * previous.im[at];
      }
      const size = Math.sqrt(turnRe ** 2 + turnIm ** 2) || 1;
      for (let at = f; at < re.length; at += subcarriers) {
        change.re[at] = re[at] - (previous.re[at] * turnRe - previous.im[at] * turnIm) / size;
        change.im[at] = im[at] - (previous.re[at] * turnIm + previous.im[at] * turnRe) / size;
      }
    }
  }
}
