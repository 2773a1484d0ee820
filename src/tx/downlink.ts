import { powerFromDb } from "../common/units.js";
import type { Arena, Iq } from "../dsp/arena.js";
import { rootRaisedCosine } from "../dsp/pulses.js";
import { clearIq } from "../dsp/vector.js";
import { DOWNLINK_SYNC_KEY, type DownlinkFrame, downlinkFrame, LEAD_CHIPS } from "../frame/downlink.js";
import { schemeBitsOf } from "../frame/downlink-messages.js";
import { DownlinkHead, streamPilotsOf } from "../frame/downlink-pilots.js";
import type { FeedbackStatus } from "../frame/feedback.js";
import { CellRows } from "../frame/ofdm-cells.js";
import { Preamble } from "../frame/preamble.js";
import type { DownlinkModulator } from "../schemes/grid.js";
import { schemeNamed } from "../schemes/registry.js";
import { ReportKeeper } from "./downlink-reports.js";
import { OfdmModulator, shapeChips } from "./ofdm.js";
import { Packetiser } from "./packetiser.js";
import type { Transmitter, TransmitterCounters, TransmitterOptions } from "./transmitter.js";

/** Each antenna sends the preamble at its own delay, in chips, so that the copies cannot cancel. */
const PREAMBLE_DELAYS = [0, 1, -1, 2];

/** The base station: frames back to back, each precoded from the reports that have arrived by its start. */
export class DownlinkTransmitter implements Transmitter {
  readonly counters: Readonly<TransmitterCounters>;
  readonly inlet: ReportKeeper;
  readonly feedback: Readonly<FeedbackStatus>;
  private readonly frame: DownlinkFrame;
  private readonly packetiser: Packetiser;
  private readonly modulator: DownlinkModulator;
  private readonly head: DownlinkHead;
  private readonly streamPilots: Iq;
  private readonly preamble: Iq;
  private readonly preambleAt: number;
  private readonly rows: CellRows;
  private readonly cells: Iq;
  private readonly antennas: readonly OfdmModulator[];
  private readonly frameSamples: number;
  private nextStart = 0;

  constructor(arena: Arena, options: TransmitterOptions) {
    const { sampleRateHz, setup } = options;
    const scheme = schemeNamed(setup.scheme);
    const frame = downlinkFrame(scheme, setup.parameters);
    const { antennas, subcarriers, users } = frame.format;
    const pulse = rootRaisedCosine(frame.rollOff);
    this.frame = frame;
    this.packetiser = new Packetiser(arena, scheme.slots(setup.parameters), options);
    this.counters = this.packetiser.counters;
    this.modulator = frame.mapping.createModulator(arena, setup.parameters);
    this.inlet = new ReportKeeper(arena, frame, this.modulator, options);
    this.feedback = this.inlet.status;
    this.head = new DownlinkHead(arena, frame);
    this.streamPilots = streamPilotsOf(arena, frame);
    this.preamble = shapeChips(
      arena,
      new Preamble(arena, frame.preambleChips, DOWNLINK_SYNC_KEY).chips,
      pulse,
    );
    this.preambleAt = LEAD_CHIPS - pulse.span / 2;
    this.rows = new CellRows(subcarriers);
    this.cells = arena.iq(users * subcarriers);
    this.antennas = Array.from(
      { length: antennas },
      () => new OfdmModulator(arena, frame.numerology, { sampleRateHz, burstChips: frame.frameChips }),
    );
    this.frameSamples = frame.frameChips * (sampleRateHz / frame.chipRateHz);
  }

  read(outputs: readonly Iq[], count: number): number {
    const { antennas } = this;
    let written = 0;
    while (written < count) {
      const left = Math.ceil(this.nextStart) - antennas[0].sample;
      if (left === 0 && this.packetiser.isDone) break;
      if (left === 0) this.beginFrame();
      const part = Math.min(left, count - written);
      for (let antenna = 0; antenna < antennas.length; antenna++)
        antennas[antenna].read(outputs[antenna], written, part);
      written += part;
    }
    return written;
  }

  finish(): void {
    this.packetiser.finish();
  }

  private beginFrame(): void {
    const { antennas, inlet, modulator, packetiser } = this;
    const { header } = packetiser;
    packetiser.nextFrame(modulator.bits);
    const index = inlet.planFrame(header.frameNumber);
    header.schemeBits = schemeBitsOf(index, inlet.stateOf(header.frameNumber % this.frame.format.users));
    modulator.modulate(header.frameNumber, index);
    this.head.writeHeader(header);
    const amplitude = Math.sqrt(powerFromDb(-this.frame.backoffDb));
    for (let antenna = 0; antenna < antennas.length; antenna++) {
      antennas[antenna].clear();
      this.addHead(antenna, amplitude);
      this.addBody(antenna, amplitude);
      antennas[antenna].schedule(this.nextStart);
    }
    this.nextStart += this.frameSamples;
  }

  private addHead(antenna: number, amplitude: number): void {
    const { cells, head } = this;
    const { format, headAt } = this.frame;
    const burst = this.antennas[antenna];
    const delay = PREAMBLE_DELAYS[antenna % PREAMBLE_DELAYS.length];
    burst.addShaped(this.preamble, amplitude / Math.sqrt(format.antennas), this.preambleAt + delay);
    for (let row = 0; row < headAt.length; row++) {
      clearIq(cells, 0, format.subcarriers);
      this.rows.addWeighted(head.cells, row, 1, head.combs, head.combOf(antenna, row), 1, cells, 0);
      burst.addSymbol(cells, 0, amplitude, LEAD_CHIPS + headAt[row]);
    }
  }

  private addBody(antenna: number, amplitude: number): void {
    const { cells, modulator, streamPilots } = this;
    const { dataAt, format, pilotsAt } = this.frame;
    const { antennas, userPower, users } = format;
    const burst = this.antennas[antenna];
    const gain = amplitude / Math.sqrt(users * userPower);
    clearIq(cells);
    for (let user = 0; user < users; user++)
      this.rows.addWeighted(
        streamPilots,
        user * users,
        users,
        modulator.precoder,
        user * antennas + antenna,
        1,
        cells,
        0,
      );
    for (let row = 0; row < pilotsAt.length; row++)
      burst.addSymbol(cells, row % users, gain, LEAD_CHIPS + pilotsAt[row]);
    for (let row = 0; row < dataAt.length; row++)
      burst.addSymbol(modulator.grids[antenna], row, gain, LEAD_CHIPS + dataAt[row]);
  }
}
