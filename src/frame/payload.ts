/** A piece of one stream: what one packet carries. Its owner reuses it, so copy what you keep. */
export interface Chunk {
  stream: number;
  /** As long as the packet has room for; the first `length` count. */
  readonly bytes: Uint8Array;
  length: number;
  /** Where the first byte belongs in the stream. On the air it wraps at 2³². */
  offsetBytes: number;
  startsDatagram: boolean;
  endsDatagram: boolean;
  /** Nothing follows these bytes. Packets sent after that are empty and repeat the mark. */
  endsStream: boolean;
}

/** The user's data for one stream. */
export interface PayloadSource {
  /** Sets `bytes`, `length` and the marks, which start out empty and false. Length 0 is an idle packet. */
  fill(chunk: Chunk): void;
}
