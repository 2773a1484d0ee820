import { Duplex, type DuplexOptions } from "node:stream";
import type { Block } from "../plain/block.js";

export interface Steps<In> {
  /** What one written chunk gives, and what the end of the input gives. */
  take(chunk: In): Iterable<unknown>;
  finish(): Iterable<unknown>;
}

/**
 * A transform whose output is made only as it is read, however much one chunk gives, and a piece in each
 * turn of the event loop, so that timers and abort signals work. It owns its block.
 */
export class BlockStream<In> extends Duplex {
  readonly #block: Block;
  readonly #steps: Steps<In>;
  #work: { readonly next: () => IteratorResult<unknown>; readonly done: () => void } | undefined;
  #isWanted = false;
  #isScheduled = false;

  constructor(block: Block, modes: DuplexOptions, steps: Steps<In>) {
    super(modes);
    this.#block = block;
    this.#steps = steps;
  }

  override _write(chunk: In, _: BufferEncoding, done: () => void): void {
    this.#begin(() => this.#steps.take(chunk), done);
  }

  override _final(done: () => void): void {
    const end = (): void => {
      this.push(null);
      done();
    };
    this.#begin(() => this.#steps.finish(), end);
  }

  override _read(): void {
    this.#isWanted = true;
    this.#schedule();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#block.dispose();
    done(error);
  }

  #begin(make: () => Iterable<unknown>, done: () => void): void {
    let pieces: Iterator<unknown> | undefined;
    const next = (): IteratorResult<unknown> => {
      pieces ??= make()[Symbol.iterator]();
      return pieces.next();
    };
    this.#work = { next, done };
    this.#schedule();
  }

  #schedule(): void {
    if (this.#isScheduled || !this.#isWanted || this.#work === undefined) return;
    this.#isScheduled = true;
    setImmediate(() => {
      this.#isScheduled = false;
      try {
        this.#step();
      } catch (error) {
        this.destroy(error as Error);
      }
    });
  }

  #step(): void {
    const work = this.#work;
    if (this.destroyed || work === undefined) return;
    const piece = work.next();
    if (piece.done) {
      this.#work = undefined;
      work.done();
      return;
    }
    // After each push the stream calls `_read` again, as soon as it has room.
    this.#isWanted = false;
    this.push(piece.value);
  }
}
