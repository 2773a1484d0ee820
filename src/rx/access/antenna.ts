import type { Arena, Iq } from "../../dsp/arena.js";
import { Oscillator } from "../../dsp/oscillator.js";
import type { PolyphaseFilter } from "../../dsp/polyphase.js";
import { energyOf, scaleIq } from "../../dsp/vector.js";
import type { AccessPlan } from "../../frame/access.js";
import { Conditioner } from "../conditioner.js";
import { SampleHistory } from "../sample-history.js";
import { SEARCH_LATENCY_CHIPS } from "./call-search.js";

/** Frames that stay in reach: a call is heard late, and frames before it may still be read. */
const KEPT_FRAMES = 5;
/** What is read of a frame lies within this of its sounding and body. */
const REACH_CHIPS = 56;

/** One receive chain. It keeps the input as it came, and corrects a frame at a time. */
export class Antenna {
  readonly history: SampleHistory;
  private readonly conditioner: Conditioner;
  private readonly oscillator = new Oscillator();
  private readonly tuned: Iq;
  private tunedFirst = 0;
  /** Undoes the conditioner's scaling. */
  private amplitude = 0;

  constructor(
    arena: Arena,
    private readonly plan: AccessPlan,
    private readonly samplesPerChip: number,
  ) {
    const keptChips = KEPT_FRAMES * plan.frameChips + 2 * SEARCH_LATENCY_CHIPS;
    const tunedChips =
      1.001 * (plan.bodyStartChips + plan.bodyChips - plan.soundingStartChips) + 2 * REACH_CHIPS;
    this.history = new SampleHistory(arena, Math.ceil(keptChips * samplesPerChip));
    this.conditioner = new Conditioner(samplesPerChip);
    this.tuned = arena.iq(Math.ceil(tunedChips * samplesPerChip));
  }

  /** Takes DC, image and a carrier offset out of the frame that begins at this sample. */
  tune(startSample: number, cyclesPerSample: number): void {
    const { conditioner, history, oscillator, plan, samplesPerChip, tuned } = this;
    const count = tuned.re.length;
    this.tunedFirst = Math.floor(startSample + (plan.soundingStartChips - REACH_CHIPS) * samplesPerChip);
    const start = this.tunedFirst - history.first;
    this.amplitude = 0;
    if (!conditioner.measure(history.samples, start, count)) return;
    // While terminals range the sounding is all there is, and must not be blanked as a click.
    const soundingSamples = Math.floor(plan.soundingChips * samplesPerChip);
    const soundingPower = energyOf(history.samples, start, soundingSamples) / soundingSamples;
    conditioner.power = Math.max(conditioner.power, soundingPower);
    this.amplitude = Math.sqrt(conditioner.power);
    conditioner.apply(history.samples, start, tuned, count);
    if (cyclesPerSample === 0) return;
    oscillator.reset();
    oscillator.tune(-cyclesPerSample);
    oscillator.mix(tuned, 0, tuned, 0, count);
  }

  /** Fills `out` from the tuned frame, at `gain` times the input's scale. */
  read(filter: PolyphaseFilter, startSample: number, stepSamples: number, gain: number, out: Iq): void {
    const count = out.re.length;
    filter.read(this.tuned, startSample - this.tunedFirst, stepSamples, out, 0, count);
    scaleIq(out, 0, gain * this.amplitude, out, 0, count);
  }
}
