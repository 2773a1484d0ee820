import { roundUp } from "../../../src/common/units.js";
import { type Gains, lowestGains } from "../gains.js";
import { type DirectionLimits, OVERALL_GAIN, type RadioLimits } from "../limits.js";
import { DESCRIPTORS } from "../messages.js";
import type { Pointer } from "../native.js";
import { type Packet, type PipeShape, sampleBytesOf } from "../packets.js";
import { type Quirks, quirksOf } from "../quirks.js";
import type { StreamSettings } from "../settings.js";
import { DIRECTION_CODES } from "./device.js";
import { checked, NOT_SUPPORTED, soapy } from "./library.js";
import type { Pulse } from "./pulse.js";

/** A block is a whole number of the driver's transfers, and lasts this long or longer. */
const MIN_BLOCK_SECONDS = 2e-3;
const DRIVER_QUEUE_SECONDS = { receive: 0.25, transmit: 0.1 } as const;
const MIN_DRIVER_BLOCKS = 3;
/** A rate that is further off than crystals are would not be tracked. */
const RATE_TOLERANCE = 10e-6;

/** One direction of an open device. A half-duplex radio shares its settings, so each start applies them all. */
export class Stream implements PipeShape {
  readonly device: Pointer;
  readonly handle: Pointer;
  readonly descriptor: number;
  readonly quirks: Quirks;
  readonly blockSamples: number;
  /** How many blocks the driver queues, where that can be chosen. */
  readonly driverBlocks: number;
  /** Arguments of the streaming calls. */
  readonly buffers: BigUint64Array;
  readonly flags = new Int32Array(1);
  readonly timeNs = new BigInt64Array(1);
  readonly pulse: Pulse;
  settings: StreamSettings;
  isActive = false;
  private readonly limits: DirectionLimits;
  private readonly code: number;

  constructor(device: Pointer, radio: RadioLimits, settings: StreamSettings, pulse: Pulse) {
    const api = soapy();
    const { channels, clockSource, direction, format, rateHz } = settings;
    this.device = device;
    this.settings = settings;
    this.pulse = pulse;
    this.descriptor = DESCRIPTORS[direction];
    this.quirks = quirksOf(radio.driver);
    this.limits = radio[direction] as DirectionLimits;
    this.code = DIRECTION_CODES[direction];
    this.buffers = new BigUint64Array(channels);
    this.applyLevels(lowestGains(this.limits.gains), false);
    if (clockSource !== undefined) checked("set the clock source", api.setClockSource(device, clockSource));
    this.applyRate();

    const { queuedBlockSamples } = this.quirks;
    const queueSamples = Math.min(DRIVER_QUEUE_SECONDS[direction], settings.queueSeconds) * rateHz;
    this.driverBlocks = queuedBlockSamples
      ? Math.max(MIN_DRIVER_BLOCKS, Math.round(queueSamples / queuedBlockSamples))
      : 0;
    const args = api.Kwargs_fromString(queuedBlockSamples ? `buffers=${this.driverBlocks}` : "");
    const list = BigUint64Array.from({ length: channels }, (_, channel) => BigInt(channel));
    const handle = api.setupStream(device, this.code, format.toUpperCase(), list, channels, args);
    this.handle = checked(`set up a stream to ${direction}`, handle) as Pointer;
    api.Kwargs_clear(args);
    this.blockSamples = roundUp(MIN_BLOCK_SECONDS * rateHz, api.getStreamMTU(device, this.handle));
  }

  /** How many of its blocks fill `queueSeconds`. */
  get queueBlocks(): number {
    return Math.max(2, Math.ceil((this.settings.queueSeconds * this.settings.rateHz) / this.blockSamples));
  }

  start(): void {
    const api = soapy();
    const { code, device, settings } = this;
    const { antenna, biasTee, channels, filterHz, gains } = settings;
    this.pulse.beat("starting");
    this.applyRate();
    for (let c = 0; c < channels; c++) {
      // After the rate, which resets the filter.
      if (filterHz !== undefined) checked("set the filter", api.setBandwidth(device, code, c, filterHz));
      if (antenna !== undefined) checked("set the antenna", api.setAntenna(device, code, c, antenna));
    }
    this.applyFrequency();
    this.applyLevels(gains, biasTee);
    const result = checked("start the stream", api.activateStream(device, this.handle, 0, 0, 0));
    if (result !== NOT_SUPPORTED) this.expectSuccess(result);
    this.isActive = true;
    // SoapyHackRF 0.3.3 switches the amplifier only while it streams.
    this.applyLevels(gains, biasTee);
  }

  /** Drops what the driver still holds. The amplifier goes off first, so that no other stream inherits it. */
  stop(): void {
    if (!this.isActive) return;
    this.pulse.beat("stopping");
    this.isActive = false;
    try {
      this.applyLevels(lowestGains(this.limits.gains), false);
    } finally {
      soapy().deactivateStream(this.device, this.handle, 0, 0);
    }
  }

  close(): void {
    this.stop();
    this.pulse.beat("stopping");
    // SoapyHackRF 0.3.3 crashes in closing a stream that has not been deactivated.
    soapy().deactivateStream(this.device, this.handle, 0, 0);
    soapy().closeStream(this.device, this.handle);
  }

  /** Takes another frequency and other gains. */
  tune(settings: StreamSettings): void {
    const hasMoved = settings.frequencyHz !== this.settings.frequencyHz;
    this.settings = settings;
    if (!this.isActive) return;
    if (hasMoved) this.applyFrequency();
    this.applyLevels(settings.gains, settings.biasTee);
  }

  /** Points `buffers` at a sample of each of a packet's channels. */
  aimAt({ planeAddresses }: Packet, sample: number): void {
    const offsetBytes = sample * sampleBytesOf(this.settings);
    for (let c = 0; c < planeAddresses.length; c++) this.buffers[c] = BigInt(planeAddresses[c] + offsetBytes);
  }

  expectSuccess(result: number): void {
    if (result < 0) throw new Error(`cannot ${this.settings.direction}: ${soapy()._errToStr(result)}`);
  }

  private applyRate(): void {
    const { code, device } = this;
    const { channels, rateHz } = this.settings;
    for (let c = 0; c < channels; c++)
      checked("set the rate", soapy().setSampleRate(device, code, c, rateHz));
    const actualHz = soapy().getSampleRate(device, code, 0);
    if (Math.abs(actualHz / rateHz - 1) > RATE_TOLERANCE)
      throw new Error(`it samples at ${actualHz} Hz when asked for ${rateHz}; give --rate ${actualHz}`);
  }

  private applyFrequency(): void {
    const { channels, frequencyHz, offsetHz } = this.settings;
    for (let c = 0; c < channels; c++)
      checked("tune", soapy().setFrequency(this.device, this.code, c, frequencyHz - offsetHz, null));
  }

  private applyLevels(gains: Gains, biasTee: boolean): void {
    const api = soapy();
    const { code, device } = this;
    for (let c = 0; c < this.settings.channels; c++) {
      if (api.hasGainMode(device, code, c)) api.setGainMode(device, code, c, false);
      // By name, since an overall gain may switch the amplifier on.
      for (const [name, db] of Object.entries(gains))
        checked(
          `set the gain ${name}`,
          name === OVERALL_GAIN
            ? api.setGain(device, code, c, db)
            : api.setGainElement(device, code, c, name, db),
        );
    }
    const { biasSetting } = this.limits;
    if (biasSetting !== undefined)
      checked("set the bias tee", api.writeSetting(device, biasSetting, String(biasTee)));
  }
}
