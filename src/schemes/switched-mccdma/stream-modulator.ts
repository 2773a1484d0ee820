import type { Arena, Iq } from "../../dsp/arena.js";
import { sliceIq } from "../../dsp/vector.js";
import type { UplinkModulator } from "../grid.js";
import { type Codec, createCodec } from "./codec.js";
import { infoBitsOf, type McParameters, SUBCARRIERS, sentBitsOf } from "./parameters.js";
import type { Tables } from "./tables.js";

/** One user's stream before any precoder: x[order[M·n + m]] = b[m]·s[n] in each OFDM symbol. It is real. */
export class StreamModulator implements UplinkModulator {
  readonly bits: Uint8Array;
  private readonly codec: Codec;
  private readonly symbols: Float32Array;

  constructor(
    arena: Arena,
    parameters: McParameters,
    private readonly tables: Tables,
    private readonly user: number,
    readonly grid: Iq = arena.iq(parameters.packetSymbols * SUBCARRIERS),
  ) {
    this.bits = arena.u8(infoBitsOf(parameters));
    this.codec = createCodec(arena, parameters);
    this.symbols = arena.f32(sentBitsOf(parameters));
  }

  modulate(frameNumber: number, index: number): void {
    this.codec.encode(this.bits, this.symbols);
    this.tables.useFrame(frameNumber);
    this.tables.spread(this.symbols, this.user, index, this.grid.re);
  }
}

/** Every user's modulator, writing one after another into `grids`. */
export function createStreams(
  arena: Arena,
  parameters: McParameters,
  tables: Tables,
  grids: Iq,
): StreamModulator[] {
  const cells = parameters.packetSymbols * SUBCARRIERS;
  return Array.from(
    { length: parameters.users },
    (_, user) => new StreamModulator(arena, parameters, tables, user, sliceIq(grids, user * cells, cells)),
  );
}
