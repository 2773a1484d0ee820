// From the names of radios to their part of a plan. A radio is opened to ask for its limits.
import { DIRECTIONS, type Direction } from "../../hardware/soapy/limits.js";
import { isRadioName, parseRadioName } from "../../hardware/soapy/name.js";
import { Radio } from "../../hardware/soapy/radio.js";
import { type StreamRequest, settingsFor } from "../../hardware/soapy/settings.js";
import { InputError } from "../common/errors.js";
import type { Air, SamplesPlan } from "../link/plan.js";
import { type TurnPlan, turnPlanOf } from "../link/turns/timing.js";
import { antennasOf } from "./ends.js";
import type { RadioFlags } from "./flags.js";
import { DEFAULT_DEAFNESS_SECONDS, DEVICE_KEYS, type DeviceFlags, refuseFlags } from "./radio-flags.js";

/** Up to this multiple of its usual rate, the signal path runs at the radio's own. */
const DIRECT_RATE_RATIO = 1.25;
const RECEIVE_QUEUE_SECONDS = 1;
/** What waits to be sent adds to the feedback's age, so a closed loop keeps less. */
const TRANSMIT_QUEUE_SECONDS = { oneWay: 0.15, loop: 0.04 };

type Flags = RadioFlags & DeviceFlags & { readonly feedback?: string };
type Names = Partial<Record<Direction, string>>;
type OpenRadio = (name: string) => Promise<Radio>;

export interface RadioEnds extends Partial<Record<Direction, SamplesPlan>> {
  /** With the rate at which the signal path runs. */
  readonly air: Air;
  readonly turns?: TurnPlan;
}

/** Lends `use` a way to open radios, and closes them whatever becomes of it. */
export async function withRadios<Result>(use: (open: OpenRadio) => Promise<Result>): Promise<Result> {
  const radios = new Map<string, Radio>();
  const outcome = use(async (text) => {
    const name = parseRadioName(text);
    const known = radios.get(name.args);
    if (known) return known;
    const radio = new Radio(name);
    radios.set(name.args, radio);
    await radio.open();
    return radio;
  });
  await outcome.catch(() => {});
  const closings = await Promise.allSettled([...radios.values()].map((radio) => radio.close()));
  const result = await outcome;
  for (const closing of closings) if (closing.status === "rejected") throw closing.reason;
  return result;
}

export function refuseRadioFlags(flags: Flags): void {
  const example = "needs a radio, such as soapy:driver=hackrf";
  refuseFlags(flags, DEVICE_KEYS.all, example);
  if (flags.feedback !== undefined && isRadioName(flags.feedback))
    throw new InputError(`--feedback can name a radio only if the signal goes through one too`);
}

/** `data` is the direction of a lone end's signal; the other direction is then its feedback. */
function checkFlags(flags: Flags, names: Names, data: Direction | undefined): void {
  for (const name of Object.values(names)) if (name !== undefined) parseRadioName(name);
  if (flags.freq === undefined)
    throw new InputError(
      names.transmit === undefined
        ? "a radio needs --freq, such as --freq 915M"
        : "nothing is transmitted without --freq: give a frequency that you may use",
    );
  for (const direction of DIRECTIONS.filter((each) => names[each] === undefined)) {
    refuseFlags(flags, DEVICE_KEYS[direction], `is of no use: no radio of this run has to ${direction}`);
    if (flags.biasTee === (direction === "transmit" ? "tx" : "rx"))
      throw new InputError(
        `--bias-tee ${flags.biasTee} is of no use: no radio of this run has to ${direction}`,
      );
  }
  if (!names.transmit || !names.receive)
    refuseFlags(flags, ["feedbackFreq", "deafness"], "needs a radio for --feedback");
  if (flags.gain !== undefined)
    refuseFlags(flags, [data === "transmit" ? "txGain" : "rxGain"], "and --gain set the same gain; give one");
  if (flags.feedback === undefined)
    refuseFlags(flags, ["format"], "is for files: a radio has its own format");
}

function requestOf(
  { layout }: Air,
  flags: Flags,
  direction: Direction,
  data: Direction | undefined,
): StreamRequest {
  const transmits = direction === "transmit";
  const isFeedback = data !== undefined && direction !== data;
  const ownGain = transmits ? flags.txGain : flags.rxGain;
  const queue = layout.twoWay && (data === undefined || flags.feedback !== undefined) ? "loop" : "oneWay";
  return {
    channels: isFeedback ? 1 : antennasOf(transmits ? layout.senders : layout.listeners),
    frequencyHz: ((isFeedback && flags.feedbackFreq) || flags.freq) as number,
    bandwidthHz: layout.bandwidthHz,
    rateHz: flags.rate,
    wantedRateHz: layout.defaultSampleRateHz,
    offsetHz: flags.tuneOffset,
    gain: direction === (data ?? "receive") ? (flags.gain ?? ownGain) : ownGain,
    antenna: transmits ? flags.txAntenna : flags.rxAntenna,
    biasTee: flags.biasTee === "both" || flags.biasTee === (transmits ? "tx" : "rx"),
    clockSource: flags.clockSource,
    queueSeconds: transmits ? (flags.txQueue ?? TRANSMIT_QUEUE_SECONDS[queue]) : RECEIVE_QUEUE_SECONDS,
  };
}

function checkDuplex({ layout }: Air, flags: Flags, takesTurns: boolean, isLink: boolean): void {
  if (takesTurns && isLink)
    throw new InputError(
      "a half-duplex radio cannot hear itself: name two, each with its serial=; `chipweave devices` lists them",
    );
  if (takesTurns && layout.slots.length > 1)
    throw new InputError("half-duplex radios take turns with one terminal only: add --set users=1");
  if (takesTurns || isLink) return;
  refuseFlags(flags, ["deafness"], "is for one half-duplex radio that both sends and receives");
  const { feedbackFreq, freq = 0 } = flags;
  if (feedbackFreq === undefined || Math.abs(feedbackFreq - freq) < layout.bandwidthHz)
    throw new InputError(
      "sending and receiving at once needs --feedback-freq, " +
        `at least the signal's width of ${Math.ceil(layout.bandwidthHz)} Hz away from --freq`,
    );
}

/** Every setting of every radio is checked before the first reaches a driver. A link has no `data`. */
export async function radioEndsOf(
  open: OpenRadio,
  air: Air,
  flags: Flags,
  names: Names,
  data?: Direction,
): Promise<RadioEnds> {
  checkFlags(flags, names, data);
  const used: { readonly direction: Direction; readonly radio: Radio }[] = [];
  // One after the other: a driver opens every radio that it finds, to read its serial number.
  for (const direction of DIRECTIONS) {
    const name = names[direction];
    if (name !== undefined) used.push({ direction, radio: await open(name) });
  }
  const takesTurns = used[0].radio === used[1]?.radio && !used[0].radio.limits.isFullDuplex;
  if (used.length === 2) checkDuplex(air, flags, takesTurns, data === undefined);
  const txQueue = flags.txQueue ?? (takesTurns ? TRANSMIT_QUEUE_SECONDS.oneWay : undefined);
  const streams = used.map(({ direction, radio }) =>
    settingsFor(radio.limits, direction, requestOf(air, { ...flags, txQueue }, direction, data)),
  );

  const { layout, setup } = air;
  const [{ rateHz }] = streams;
  const isDirect = rateHz <= DIRECT_RATE_RATIO * layout.defaultSampleRateHz;
  const sampleRateHz = isDirect ? rateHz : layout.defaultSampleRateHz;
  const ends: Partial<Record<Direction, SamplesPlan>> = {};
  let turns: TurnPlan | undefined;
  for (const radio of new Set(used.map((each) => each.radio)))
    for (const port of await radio.configure(streams.filter((_, index) => used[index].radio === radio))) {
      const { channels, direction, frequencyHz } = port.settings;
      const info = { channels, sampleRateHz, frequencyHz, setup };
      ends[direction] = { kind: "samples", name: radio.name, info, isPipe: false, radio: port };
      if (takesTurns) turns ??= turnPlanOf(layout, port, flags.deafness ?? DEFAULT_DEAFNESS_SECONDS);
    }
  return { ...ends, air: { ...air, sampleRateHz }, turns };
}
