import type { Arena } from "../dsp/arena.js";
import { Oscillator } from "../dsp/oscillator.js";
import { rootRaisedCosine } from "../dsp/pulses.js";
import { copyIq } from "../dsp/vector.js";
import { ACCESS_ROLL_OFF, type AccessPlan } from "../frame/access.js";
import { Call, TerminalHeader } from "../frame/access-messages.js";
import { SoundingCodec } from "../frame/access-sounding.js";
import { FeedbackBurst } from "../frame/feedback-burst.js";
import { setupTagOf } from "../frame/header.js";
import { Part } from "./access-canvas.js";

/** The chips of what a terminal sends ahead of the body: its call and its sounding, of unit power. */
export class LeadModulator {
  /** Input to `sounding`. */
  readonly header = new TerminalHeader();
  private readonly message = new Call();
  private readonly burst: FeedbackBurst;
  private readonly codec: SoundingCodec;
  private readonly callPart: Part;
  private readonly soundingPart: Part;
  private readonly oscillator = new Oscillator();

  constructor(
    arena: Arena,
    private readonly plan: AccessPlan,
    private readonly terminal: number,
  ) {
    const pulse = rootRaisedCosine(ACCESS_ROLL_OFF);
    this.burst = new FeedbackBurst(arena, plan.call);
    this.codec = new SoundingCodec(arena, plan);
    this.callPart = new Part(arena, this.burst.chips.re.length, pulse, 1);
    this.soundingPart = new Part(arena, plan.soundingChips, pulse, 1);
    this.message.setupTag = setupTagOf(plan.slots);
    this.message.codebookVersion = plan.codebookVersion;
  }

  /** Terminals that lead all send the same call, each turned by its own phase. */
  call(frameNumber: number, leads: boolean, phaseCycles: number): Part {
    const { burst, callPart, message, oscillator } = this;
    message.frameNumber = frameNumber;
    message.leads = leads;
    message.terminal = leads ? 0 : this.terminal;
    message.write(burst.message);
    burst.modulate();
    oscillator.reset(phaseCycles);
    oscillator.tune(0);
    oscillator.mix(burst.chips, 0, callPart.values, 0, burst.chips.re.length);
    return callPart;
  }

  sounding(frameNumber: number): Part {
    const { codec, oscillator, terminal } = this;
    const { combs, soundingSymbols, windowChips } = this.plan;
    const { values } = this.soundingPart;
    const symbolChips = (combs + 1) * windowChips;
    codec.encode(this.header, terminal, frameNumber);
    oscillator.tune(terminal / (combs * windowChips));
    for (let symbol = 0; symbol < soundingSymbols; symbol++) {
      const start = symbol * symbolChips;
      const headerSymbol = symbol - soundingSymbols / 4;
      const isPilot = headerSymbol < 0 || headerSymbol >= soundingSymbols / 2;
      for (let at = start; at < start + symbolChips; at += windowChips)
        if (isPilot) copyIq(codec.pilot, 0, values, at, windowChips);
        else copyIq(codec.chips, headerSymbol * windowChips, values, at, windowChips);
      oscillator.reset();
      oscillator.mix(values, start, values, start, symbolChips);
    }
    return this.soundingPart;
  }
}
