/** The remainder of each byte, after eight steps of the shift register. */
function tableOf(first: (byte: number) => number, step: (register: number) => number): Int32Array {
  return Int32Array.from({ length: 256 }, (_, byte) => {
    let register = first(byte);
    for (let bit = 0; bit < 8; bit++) register = step(register);
    return register;
  });
}

const TABLE_32 = tableOf(
  (byte) => byte,
  (register) => (register >>> 1) ^ (register & 1 ? 0xedb88320 : 0),
);
const TABLE_16 = tableOf(
  (byte) => byte << 8,
  (register) => (register << 1) ^ (register & 0x8000 ? 0x11021 : 0),
);

/** The CRC-32 of zlib and Ethernet over bytes [start, end), unsigned. */
export function crc32(bytes: Uint8Array, start: number, end: number): number {
  let register = -1;
  for (let n = start; n < end; n++) register = TABLE_32[(register ^ bytes[n]) & 0xff] ^ (register >>> 8);
  return ~register >>> 0;
}

/** CRC-16/CCITT-FALSE over bytes [start, end): polynomial 0x1021, starting from 0xffff, high bit first. */
export function crc16(bytes: Uint8Array, start: number, end: number): number {
  let register = 0xffff;
  for (let n = start; n < end; n++)
    register = TABLE_16[(register >>> 8) ^ bytes[n]] ^ ((register & 0xff) << 8);
  return register;
}
