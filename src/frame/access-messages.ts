// The access layer's three messages. Fields are packed in the order written here, lowest bit first.

export const FRAME_BITS = 20;
/** Fields that name a nearby frame hold this many of its number's low bits. */
export const NEAR_FRAME_BITS = 14;
export const MAX_GAIN_DB = 12;
export const MIN_GAIN_DB = MAX_GAIN_DB - 31;
export const CALL_BYTES = 5;
export const TERMINAL_HEADER_BYTES = 3;

const ANSWER_STEPS_PER_CHIP = 16;
const CFO_RANGE_HZ = 1000;

/** Writes fields to bytes or reads them, so that one description of a message serves both ways. */
class Fields {
  private bytes: Uint8Array = new Uint8Array(0);
  private isWriting = false;
  private bit = 0;

  begin(bytes: Uint8Array, isWriting: boolean): this {
    this.bytes = isWriting ? bytes.fill(0) : bytes;
    this.isWriting = isWriting;
    this.bit = 0;
    return this;
  }

  whole(value: number, bitCount: number): number {
    let read = 0;
    for (let n = 0; n < bitCount; n++, this.bit++) {
      if (this.isWriting) this.bytes[this.bit >> 3] |= ((value >> n) & 1) << (this.bit & 7);
      read |= ((this.bytes[this.bit >> 3] >> (this.bit & 7)) & 1) << n;
    }
    return read;
  }

  flag(value: boolean): boolean {
    return this.whole(value ? 1 : 0, 1) === 1;
  }

  gainDb(value: number): number {
    return MIN_GAIN_DB + this.whole(value - MIN_GAIN_DB, 5);
  }

  /** Two's complement, saturating. The lowest code stands for NaN. */
  signed(value: number, bitCount: number): number {
    const top = 2 ** (bitCount - 1) - 1;
    const code = Number.isNaN(value) ? -top - 1 : Math.max(-top, Math.min(top, Math.round(value)));
    const read = (this.whole(code, bitCount) << (32 - bitCount)) >> (32 - bitCount);
    return read < -top ? Number.NaN : read;
  }

  /** value = range·c·|c| for a code c from −1 to 1, which is fine near zero. */
  companded(value: number, range: number, bitCount: number): number {
    const top = 2 ** (bitCount - 1) - 1;
    const code = this.signed(top * Math.sign(value) * Math.sqrt(Math.abs(value) / range), bitCount) / top;
    return range * code * Math.abs(code);
  }
}

const fields = new Fields();

export const UNHEARD = 0;
export const HEARD = 1;
export const ADMITTED = 2;
const ADMITTED_AND_ASKED = 3;

/**
 * What the base station tells one terminal. The gain is absolute, and the two errors are those of the
 * beacon's `measuredFrame`, so acting on a command twice, or late, gives the same as once.
 */
export class Command {
  standing = UNHEARD;
  /** An admitted terminal is asked to call, and to go on with its data. */
  wantsCall = false;
  gainDb = 0;
  /** Positive for a terminal that was late, or high. NaN if it was not heard in that frame. */
  timingChips = Number.NaN;
  cfoHz = 0;
}

export function beaconBytes(terminals: number): number {
  return 19 + 3 * terminals;
}

export class Beacon {
  runId = 0;
  frameNumber = 0;
  codebookVersion = 0;
  index = 0;
  indexFrame = 0;
  measuredFrame = 0;
  /** The errors of one terminal's call in one frame; NaN if there is none to answer. */
  readonly answer = { terminal: 0, frame: 0, timingChips: Number.NaN, cfoHz: 0 };
  readonly commands: readonly Command[];

  constructor(
    terminals: number,
    private readonly windowChips: number,
  ) {
    this.commands = Array.from({ length: terminals }, () => new Command());
  }

  write(bytes: Uint8Array): void {
    this.transfer(fields.begin(bytes, true));
  }

  read(bytes: Uint8Array): void {
    this.transfer(fields.begin(bytes, false));
  }

  private transfer(io: Fields): void {
    const { answer } = this;
    this.runId = io.whole(this.runId, 16);
    this.frameNumber = io.whole(this.frameNumber, FRAME_BITS);
    this.codebookVersion = io.whole(this.codebookVersion, 8);
    this.index = io.whole(this.index, 8);
    this.indexFrame = io.whole(this.indexFrame, NEAR_FRAME_BITS);
    this.measuredFrame = io.whole(this.measuredFrame, NEAR_FRAME_BITS);
    answer.terminal = io.whole(answer.terminal, 5);
    answer.frame = io.whole(answer.frame, NEAR_FRAME_BITS);
    answer.timingChips = io.signed(answer.timingChips * ANSWER_STEPS_PER_CHIP, 30) / ANSWER_STEPS_PER_CHIP;
    answer.cfoHz = io.signed(answer.cfoHz, 23);
    for (const command of this.commands) {
      const isAsked = command.wantsCall && command.standing === ADMITTED;
      const standing = io.whole(isAsked ? ADMITTED_AND_ASKED : command.standing, 2);
      command.wantsCall = standing === ADMITTED_AND_ASKED;
      command.standing = Math.min(standing, ADMITTED);
      command.gainDb = io.gainDb(command.gainDb);
      command.timingChips = io.companded(command.timingChips, this.windowChips, 9);
      command.cfoHz = io.companded(command.cfoHz, CFO_RANGE_HZ, 8);
    }
  }
}

/** A terminal's burst that the base station can find at any time and carrier offset. */
export class Call {
  frameNumber = 0;
  terminal = 0;
  /** The sender takes no timing from the base station, which must follow it. */
  leads = false;
  setupTag = 0;
  codebookVersion = 0;

  write(bytes: Uint8Array): void {
    this.transfer(fields.begin(bytes, true));
  }

  read(bytes: Uint8Array): void {
    this.transfer(fields.begin(bytes, false));
  }

  private transfer(io: Fields): void {
    this.frameNumber = io.whole(this.frameNumber, FRAME_BITS);
    this.terminal = io.whole(this.terminal, 5);
    this.leads = io.flag(this.leads);
    this.setupTag = io.whole(this.setupTag, 6);
    this.codebookVersion = io.whole(this.codebookVersion, 8);
  }
}

/** What a terminal says of itself in each frame's sounding. */
export class TerminalHeader {
  index = 0;
  gainDb = 0;
  runId = 0;
  sendsData = false;
  isPattern = false;
  isLast = false;
  hearsBeacon = false;
  hasOtherCodebook = false;

  write(bytes: Uint8Array): void {
    this.transfer(fields.begin(bytes, true));
  }

  read(bytes: Uint8Array): void {
    this.transfer(fields.begin(bytes, false));
  }

  private transfer(io: Fields): void {
    this.index = io.whole(this.index, 8);
    this.gainDb = io.gainDb(this.gainDb);
    this.runId = io.whole(this.runId, 6);
    this.sendsData = io.flag(this.sendsData);
    this.isPattern = io.flag(this.isPattern);
    this.isLast = io.flag(this.isLast);
    this.hearsBeacon = io.flag(this.hearsBeacon);
    this.hasOtherCodebook = io.flag(this.hasOtherCodebook);
  }
}
