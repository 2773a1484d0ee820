// What lets a block on ordinary arrays own a part of the kernels' memory.
import { Arena } from "../dsp/arena.js";

const arenas = new WeakMap<Block, Arena>();
const forgotten = new FinalizationRegistry<Arena>((arena) => arena.release());

/** Holds memory outside JavaScript's heap until it is disposed of, or else until it has been collected. */
export abstract class Block {
  /** Frees its memory at once. Arrays that it has returned stay valid; any further call throws. */
  dispose(): void {
    arenas.get(this)?.release();
    arenas.delete(this);
  }
}

// For `using`, in the runtimes that have it.
if (Symbol.dispose)
  Object.defineProperty(Block.prototype, Symbol.dispose, { value: Block.prototype.dispose });

/** Builds a block's parts in an arena of its own. The result gives them out for as long as they live. */
export function hold<Parts>(block: Block, build: (arena: Arena) => Parts): () => Parts {
  const arena = new Arena();
  let parts: Parts;
  try {
    parts = build(arena);
  } catch (error) {
    arena.release();
    throw error;
  }
  arenas.set(block, arena);
  forgotten.register(block, arena);
  return (): Parts => {
    if (!arenas.has(block)) throw new Error(`this ${block.constructor.name} has been disposed of`);
    return parts;
  };
}
