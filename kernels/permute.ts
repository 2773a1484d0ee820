// Reordering by a table of 32-bit indices. WebAssembly has no vector gather, so these go by element.

function indexAt(table: usize, n: i32): usize {
  return load<u32>(table + ((n as usize) << 2)) as usize;
}

/** out[n] = x[table[n]], on bytes. */
export function gather8(x: usize, table: usize, out: usize, count: i32): void {
  let n = 0;
  for (; n + 4 <= count; n += 4) {
    const at = table + ((n as usize) << 2);
    const to = out + n;
    store<u8>(to, load<u8>(x + load<u32>(at)));
    store<u8>(to, load<u8>(x + load<u32>(at, 4)), 1);
    store<u8>(to, load<u8>(x + load<u32>(at, 8)), 2);
    store<u8>(to, load<u8>(x + load<u32>(at, 12)), 3);
  }
  for (; n < count; n++) store<u8>(out + n, load<u8>(x + indexAt(table, n)));
}

/** out[n] = x[table[n]], on 16-bit elements. */
export function gather16(x: usize, table: usize, out: usize, count: i32): void {
  for (let n = 0; n < count; n++) store<u16>(out + (n << 1), load<u16>(x + (indexAt(table, n) << 1)));
}

/** out[table[n]] = x[n], on 16-bit elements. */
export function scatter16(x: usize, table: usize, out: usize, count: i32): void {
  for (let n = 0; n < count; n++) store<u16>(out + (indexAt(table, n) << 1), load<u16>(x + (n << 1)));
}

/** out[n] = x[table[n]], on 32-bit elements. */
export function gather32(x: usize, table: usize, out: usize, count: i32): void {
  let n = 0;
  for (; n + 4 <= count; n += 4) {
    const at = table + ((n as usize) << 2);
    const to = out + ((n as usize) << 2);
    store<u32>(to, load<u32>(x + (load<u32>(at) << 2)));
    store<u32>(to, load<u32>(x + (load<u32>(at, 4) << 2)), 4);
    store<u32>(to, load<u32>(x + (load<u32>(at, 8) << 2)), 8);
    store<u32>(to, load<u32>(x + (load<u32>(at, 12) << 2)), 12);
  }
  for (; n < count; n++) store<u32>(out + (n << 2), load<u32>(x + (indexAt(table, n) << 2)));
}
