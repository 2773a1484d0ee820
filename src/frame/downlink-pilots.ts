// The downlink's known cells. Both kinds of pilot lie on combs that move by one subcarrier a symbol,
// so that a block of symbols shows each antenna, or each stream, on every subcarrier once.
import type { Arena, Iq } from "../dsp/arena.js";
import { Mulberry32 } from "../dsp/random.js";
import { fillRandomQpsk } from "../dsp/sequences.js";
import { sliceIq } from "../dsp/vector.js";
import type { DownlinkFrame } from "./downlink.js";
import { toggleVersion } from "./downlink-messages.js";
import { blankHeader, HEADER_CODED_BITS, type Header, HeaderCodec } from "./header.js";
import { CellRows } from "./ofdm-cells.js";
import { ChipRepeater } from "./short-block.js";

const ANTENNA_PILOT_KEY = 0x616e7465;
const STREAM_PILOT_KEY = 0x7374726d;

/** Row c is 1 on the subcarriers that are c modulo `count`. */
function combsOf(arena: Arena, count: number, subcarriers: number): Iq {
  const combs = arena.iq(count * subcarriers);
  for (let f = 0; f < subcarriers; f++) combs.re[(f % count) * subcarriers + f] = 1;
  return combs;
}

/** The head's cells, of unit power. In row r, subcarrier f leaves antenna (f − r) modulo `antennas`. */
export class DownlinkHead {
  /** The pilot rows, and then the header as last written. */
  readonly cells: Iq;
  readonly pilotRows: number;
  readonly combs: Iq;
  readonly repeater: ChipRepeater;
  private readonly codec: HeaderCodec;
  private readonly onAir = blankHeader();
  private readonly frame: DownlinkFrame;

  constructor(arena: Arena, frame: DownlinkFrame) {
    const { antennas, subcarriers } = frame.format;
    this.frame = frame;
    this.pilotRows = frame.headRounds * antennas;
    this.cells = arena.iq(frame.headAt.length * subcarriers);
    fillRandomQpsk(new Mulberry32(ANTENNA_PILOT_KEY), sliceIq(this.cells, 0, this.pilotRows * subcarriers));
    this.combs = combsOf(arena, antennas, subcarriers);
    this.repeater = new ChipRepeater(arena, HEADER_CODED_BITS, 2 * this.pilotRows * subcarriers);
    this.codec = new HeaderCodec(arena);
  }

  /** The row of `combs` that an antenna has in a row of the head. */
  combOf(antenna: number, row: number): number {
    return (antenna + row) % this.frame.format.antennas;
  }

  /** Writes the header's coded bits into the repeater's `signs`. */
  encode(header: Readonly<Header>): void {
    Object.assign(this.onAir, header);
    this.onAir.setupTag = toggleVersion(header.setupTag, this.frame.format.codebookVersion);
    this.codec.encode(this.onAir, this.repeater.signs);
  }

  /** Decodes the repeater's `llrs`, and returns whether the CRC passes. */
  decode(header: Header): boolean {
    if (!this.codec.decode(this.repeater.llrs, header)) return false;
    header.setupTag = toggleVersion(header.setupTag, this.frame.format.codebookVersion);
    return true;
  }

  writeHeader(header: Readonly<Header>): void {
    this.encode(header);
    this.repeater.write(1, this.cells, this.pilotRows * this.frame.format.subcarriers);
  }
}

/**
 * One block of pilots before the precoder: what stream k sends in symbol i lies in row k·users + i.
 * A cell has the power of all streams' data together.
 */
export function streamPilotsOf(arena: Arena, { format }: DownlinkFrame): Iq {
  const { subcarriers, userPower, users } = format;
  const values = fillRandomQpsk(new Mulberry32(STREAM_PILOT_KEY), arena.iq(users * subcarriers));
  const combs = combsOf(arena, users, subcarriers);
  const pilots = arena.iq(users * users * subcarriers);
  const rows = new CellRows(subcarriers);
  const amplitude = Math.sqrt(users * userPower);
  for (let stream = 0; stream < users; stream++)
    for (let symbol = 0; symbol < users; symbol++)
      rows.addWeighted(
        values,
        symbol,
        1,
        combs,
        (stream + symbol) % users,
        amplitude,
        pilots,
        stream * users + symbol,
      );
  return pilots;
}
