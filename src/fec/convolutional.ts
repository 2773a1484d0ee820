import { bitsKernel } from "../../kernels/built/bits.js";
import { permuteKernel } from "../../kernels/built/permute.js";
import { roundUp } from "../common/units.js";
import { type Arena, addressOf } from "../dsp/arena.js";

/**
 * A feed-forward code that starts in state 0 and returns there by constraintLength − 1 zero bits:
 * register = (bit << (constraintLength − 1)) | state, output i = parity(register & generators[i]),
 * state = register >> 1.
 */
export interface ConvolutionalCode {
  /** 3, 5 or 7. */
  readonly constraintLength: number;
  /** Two or three, in the order sent. Each taps both the newest and the oldest bit, as good codes do. */
  readonly generators: readonly number[];
  /**
   * A row for each generator and a column for each step, repeated through the tail; 0 drops the bit.
   * [[1, 1], [1, 0]] makes rate 2/3 of rate 1/2.
   */
  readonly puncture?: readonly (readonly number[])[];
}

function checkCode({ constraintLength, generators, puncture }: ConvolutionalCode, infoBits: number): void {
  if (![3, 5, 7].includes(constraintLength))
    throw new RangeError(`constraintLength must be 3, 5 or 7, got ${constraintLength}`);
  if (generators.length !== 2 && generators.length !== 3)
    throw new RangeError(`a code needs 2 or 3 generators, got ${generators.length}`);
  for (const generator of generators)
    if (generator >> (constraintLength - 1) !== 1 || generator % 2 !== 1)
      throw new RangeError(
        `generator 0o${generator.toString(8)} must be odd and ${constraintLength} bits long`,
      );
  const isEven = (row: readonly number[]): boolean => row.length > 0 && row.length === puncture?.[0].length;
  if (puncture && !(puncture.length === generators.length && puncture.every(isEven)))
    throw new RangeError("puncture needs a row for each generator, all of one length");
  if (!Number.isInteger(infoBits) || infoBits < 1)
    throw new RangeError(`infoBits must be a whole number >= 1, got ${infoBits}`);
}

/** Trellis steps of a word, tail included. */
export function stepCount(code: ConvolutionalCode, infoBits: number): number {
  return infoBits + code.constraintLength - 1;
}

/** For each bit that is sent, in order: step·stepStride + output·outputStride. */
export function sentPlaces(
  code: ConvolutionalCode,
  infoBits: number,
  stepStride: number,
  outputStride: number,
): number[] {
  checkCode(code, infoBits);
  const places: number[] = [];
  for (let step = 0; step < stepCount(code, infoBits); step++)
    for (let output = 0; output < code.generators.length; output++) {
      const row = code.puncture?.[output];
      if (row === undefined || row[step % row.length]) places.push(step * stepStride + output * outputStride);
    }
  return places;
}

/** The length of a word, with its tail and after puncturing. */
export function codedBitCount(code: ConvolutionalCode, infoBits: number): number {
  return sentPlaces(code, infoBits, 0, 0).length;
}

/** Each generator with bit d·stretch set where it taps the input of d steps ago. */
export function tapsByDelay({ constraintLength, generators }: ConvolutionalCode, stretch = 1): number[] {
  return generators.map((generator) => {
    let taps = 0;
    for (let delay = 0; delay < constraintLength; delay++)
      taps |= ((generator >> (constraintLength - 1 - delay)) & 1) << (delay * stretch);
    return taps;
  });
}

/** Refuses an array that a kernel would overrun. */
export function checkLength(name: string, array: ArrayLike<number>, length: number): void {
  if (array.length < length) throw new RangeError(`${name} needs ${length} elements, got ${array.length}`);
}

/** Zeros before the input, for the register's start. */
const LEAD_BITS = 16;

export class ConvolutionalEncoder {
  private readonly taps: readonly number[];
  private readonly input: Uint8Array;
  /** Each generator's output, `planeBits` apart. */
  private readonly planes: Uint8Array;
  private readonly planeBits: number;
  private readonly places: Int32Array;

  constructor(
    arena: Arena,
    code: ConvolutionalCode,
    private readonly infoBits: number,
  ) {
    this.planeBits = roundUp(stepCount(code, infoBits), 16);
    this.places = arena.i32(codedBitCount(code, infoBits));
    this.places.set(sentPlaces(code, infoBits, 1, this.planeBits));
    this.taps = tapsByDelay(code);
    this.input = arena.u8(LEAD_BITS + this.planeBits);
    this.planes = arena.u8(this.taps.length * this.planeBits);
  }

  /** Encodes the first `infoBits` of `bits` and the zero tail. Both arrays are an arena's, one bit a byte. */
  encode(bits: Uint8Array, coded: Uint8Array): void {
    const { taps, planes, planeBits, places, infoBits } = this;
    checkLength("bits", bits, infoBits);
    checkLength("coded", coded, places.length);
    const input = addressOf(this.input, LEAD_BITS);
    bitsKernel.copy(addressOf(bits), input, infoBits);
    for (let output = 0; output < taps.length; output++)
      bitsKernel.parities(input, taps[output], addressOf(planes, output * planeBits), planeBits);
    permuteKernel.gather8(addressOf(planes), addressOf(places), addressOf(coded), places.length);
  }
}
