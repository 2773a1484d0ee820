import { permuteKernel } from "../../../kernels/built/permute.js";
import { vectorKernel } from "../../../kernels/built/vector.js";
import { walshKernel } from "../../../kernels/built/walsh.js";
import { roundUp } from "../../common/units.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { hadamardRowOf } from "../../dsp/ovsf.js";
import { multiplyConjugateIq, multiplyIq } from "../../dsp/vector.js";
import { type CiParameters, formatOf } from "./parameters.js";
import { chipMap, fillScrambler } from "./patterns.js";

/**
 * Between real symbols and chips: spreading, chip interleaving, the pilot and the scrambler.
 * Symbol 2·m + rail of code k has the index k·symbolsPerCode + 2·m + rail and the nominal value ±1.
 *
 * All codes are spread at once by a Walsh transform down the columns of a matrix that has a row for
 * each chip of a symbol and a column for each real symbol. The interleaver reads straight from it.
 */
export class Spreader {
  readonly symbolsPerCode: number;
  /** The matrix's width: `symbolsPerCode`, padded to whole vectors. */
  readonly columns: number;
  /** The chips between the interleaver and the scrambler. */
  readonly interleaved: Iq;
  /** For each element of the matrix, its place in `interleaved`, counting on from the I into the Q rail. */
  readonly chipPlaces: Int32Array;
  private readonly matrixPlaces: Int32Array;
  private readonly matrix: Float32Array;
  private readonly rails: Float32Array;
  private readonly scrambler: Iq;
  private readonly codeRows: readonly number[];
  private readonly spreading: number;
  /** The pilot's value on each rail. */
  private readonly pilotLevel: number;

  constructor(arena: Arena, parameters: CiParameters) {
    const { spreading, packetChips, codes, key } = parameters;
    this.spreading = spreading;
    this.symbolsPerCode = (2 * packetChips) / spreading;
    this.columns = roundUp(this.symbolsPerCode, 4);
    this.codeRows = Array.from({ length: codes }, (_, k) => hadamardRowOf(spreading, spreading - codes + k));
    this.pilotLevel = Math.sqrt(formatOf(parameters).pilotPower / 2);
    this.matrix = arena.f32(spreading * this.columns);
    this.rails = arena.f32(2 * packetChips);
    this.interleaved = { re: this.rails.subarray(0, packetChips), im: this.rails.subarray(packetChips) };
    this.scrambler = fillScrambler(key, arena.iq(packetChips));
    this.matrixPlaces = arena.i32(this.rails.length);
    this.chipPlaces = arena.i32(this.matrix.length);
    chipMap(parameters).forEach((source, place) => {
      const chip = source % packetChips;
      const column = 2 * Math.floor(chip / spreading) + Math.floor(source / packetChips);
      const element = (chip % spreading) * this.columns + column;
      this.matrixPlaces[place] = element;
      this.chipPlaces[element] = place;
    });
  }

  /** Fills `interleaved` with these symbols' chips and the pilot. */
  spread(symbols: Float32Array): void {
    const { matrix, spreading, symbolsPerCode, pilotLevel } = this;
    const gain = 1 / Math.sqrt(2 * spreading);
    matrix.fill(0);
    for (let code = 0; code < this.codeRows.length; code++)
      vectorKernel.scale(
        addressOf(symbols, code * symbolsPerCode),
        gain,
        this.rowAddress(code),
        symbolsPerCode,
      );
    walshKernel.transformColumns(addressOf(matrix), spreading, this.columns);
    const rails = addressOf(this.rails);
    permuteKernel.gather32(addressOf(matrix), addressOf(this.matrixPlaces), rails, this.rails.length);
    if (pilotLevel > 0) vectorKernel.combine(rails, 1, rails, 0, pilotLevel, rails, this.rails.length);
  }

  /** Fills `interleaved` with the pilot. */
  spreadPilot(): void {
    this.rails.fill(this.pilotLevel);
  }

  /** chips = interleaved·scrambler */
  scramble(chips: Iq): void {
    multiplyIq(this.interleaved, this.scrambler, chips, this.scrambler.re.length);
  }

  /** Correlates scrambled chips with every code. A symbol of 1 gives √(spreading/2) in its code's row. */
  despread(chips: Iq): void {
    const matrix = addressOf(this.matrix);
    multiplyConjugateIq(chips, this.scrambler, this.interleaved, this.scrambler.re.length);
    permuteKernel.gather32(addressOf(this.rails), addressOf(this.chipPlaces), matrix, this.matrix.length);
    walshKernel.transformColumns(matrix, this.spreading, this.columns);
  }

  /** Where `despread` leaves a code's `symbolsPerCode` correlations. */
  rowAddress(code: number): number {
    return addressOf(this.matrix, this.codeRows[code] * this.columns);
  }
}
