import { checkEmulatorSettings, type EmulatorSettings, emulatorSchema } from "../channel/settings.js";
import { InputError } from "../common/errors.js";
import { applySettings, unknownName } from "../common/settings.js";
import { layoutOf, setupOf } from "../frame/profiles.js";
import type { Air, RunPlan } from "../link/plan.js";
import type { ReceiveControl } from "../link/radios.js";
import { Wishes } from "../link/watch/memory.js";
import { pluginFlags } from "../plugins/load.js";
import { commandLineOf, linkWords, withFlags } from "./command-line.js";
import {
  controlsOf,
  EMULATOR,
  emulatorControls,
  profileSchema,
  RADIO,
  type RadioTuning,
  radioSchema,
  setupControls,
} from "./controls.js";
import type { RunState, SavedRecording } from "./protocol.js";
import { saveTape } from "./recording.js";

type Values = Readonly<Record<string, unknown>>;

/** What the monitor's clients may do to a run. */
export interface Helm {
  state(): Omit<RunState, "run">;
  /** Resolves once the change is in force. A refusal changes nothing. */
  set(values: Values): Promise<void>;
  watch(slots: ReadonlySet<number>): void;
  save(): Promise<SavedRecording>;
}

export interface SteerableRun {
  readonly plan: RunPlan;
  retune(settings: EmulatorSettings): Promise<void>;
  rebuild(changes: Air & Pick<RunPlan, "channel">): Promise<void>;
}

export interface SteeringOptions {
  /** The arguments that the command was started with. */
  readonly words: readonly string[];
  /** Where recordings are saved. */
  readonly folder: string;
  readonly radio?: ReceiveControl;
  /** Then the frequency is fixed, since a radio may have one oscillator for both directions. */
  readonly transmitsOnAir?: boolean;
}

function below(prefix: string, values: Values): Values {
  const own = Object.entries(values).filter(([key]) => key.startsWith(prefix));
  return Object.fromEntries(own.map(([key, value]) => [key.slice(prefix.length), value]));
}

/** Checks changes by the rules of the command line, and applies them. It takes one call at a time. */
export class Steering implements Helm {
  private known: Omit<RunState, "run"> | undefined;
  private radioChanges: RadioTuning = {};

  constructor(
    private readonly run: SteerableRun,
    private readonly options: SteeringOptions,
  ) {}

  state(): Omit<RunState, "run"> {
    this.known ??= this.describe();
    return this.known;
  }

  async set(values: Values): Promise<void> {
    const { controls } = this.state();
    const keys = Object.keys(values);
    if (controls.length === 0) throw new InputError("nothing of this run can be changed while it runs");
    // With another profile come other keys, which `setupOf` checks.
    const mayBeNew = (key: string): boolean => "profile" in values && !key.includes(".") && key !== "profile";
    const names = controls.map(({ key }) => key);
    const unknown = keys.find((key) => !names.includes(key) && !mayBeNew(key));
    if (unknown !== undefined) throw unknownName("control", unknown, names);
    try {
      if (this.options.radio) await this.tune(this.options.radio, values);
      else
        await this.steerLink(
          values,
          controls.some(({ key, rebuilds }) => rebuilds && key in values),
        );
    } finally {
      this.known = undefined;
    }
  }

  watch(slots: ReadonlySet<number>): void {
    const { watch } = this.run.plan;
    if (watch) new Wishes(watch).set(slots);
  }

  async save(): Promise<SavedRecording> {
    const { plan } = this.run;
    if (plan.watch === undefined || !this.state().canSave)
      throw new InputError("only a run that receives keeps its last seconds");
    const recordedHz = plan.head.kind === "samples" ? plan.head.info.frequencyHz : undefined;
    const { folder, radio } = this.options;
    const saved = await saveTape(plan.watch, plan, folder, radio?.tuning().freq ?? recordedHz);
    const terminal = plan.terminal === undefined ? [] : ["--terminal", String(plan.terminal)];
    return {
      ...saved,
      commandLine: commandLineOf(["rx", "--from", saved.path, ...terminal, ...pluginFlags()]),
    };
  }

  private describe(): Omit<RunState, "run"> {
    const { plan } = this.run;
    const { radio, transmitsOnAir, words } = this.options;
    const controls = radio
      ? controlsOf(radioSchema, radio.tuning(), RADIO, () => false).filter(
          ({ key }) => !transmitsOnAir || key === `${RADIO}gain`,
        )
      : [...emulatorControls(plan), ...setupControls(plan)];
    const isEmulated = !radio && controls.length > 0;
    return {
      controls,
      commandLine: commandLineOf(
        isEmulated ? [...linkWords(plan), ...pluginFlags()] : withFlags(words, this.radioChanges),
      ),
      canSave: plan.watch !== undefined && plan.tail.kind === "receive",
    };
  }

  private async tune(radio: ReceiveControl, values: Values): Promise<void> {
    const changes = applySettings(radioSchema, below(RADIO, values), RADIO);
    await radio.tune(changes);
    // One stage's gain leaves the others as they were, so the command line needs them all.
    const { freq, gain } = radio.tuning();
    this.radioChanges = {
      ...this.radioChanges,
      ...("freq" in changes && { freq }),
      ...("gain" in changes && { gain }),
    };
  }

  private async steerLink(values: Values, rebuilds: boolean): Promise<void> {
    const { channel } = this.run.plan;
    const settings = applySettings(
      emulatorSchema,
      { ...channel?.settings, ...below(EMULATOR, values) },
      EMULATOR,
    );
    checkEmulatorSettings(settings);
    if (!rebuilds) return this.run.retune(settings);
    await this.run.rebuild({ ...this.airWith(values), channel: channel && { ...channel, settings } });
  }

  private airWith({ profile, ...values }: Values): Air {
    const { plan } = this.run;
    const keys = Object.fromEntries(Object.entries(values).filter(([key]) => !key.startsWith(EMULATOR)));
    const setup =
      profile === undefined
        ? setupOf(plan.setup.profile, { ...plan.setup.parameters, ...keys })
        : setupOf(applySettings(profileSchema, { profile }).profile, keys);
    const layout = layoutOf(setup);
    const keepsRate = profile === undefined && plan.sampleRateHz !== plan.layout.defaultSampleRateHz;
    return { setup, layout, sampleRateHz: keepsRate ? plan.sampleRateHz : layout.defaultSampleRateHz };
  }
}
