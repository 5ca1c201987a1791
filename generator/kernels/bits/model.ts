/** Writes `value` into `bits` bits of zeroed bytes, from bit `at` on, most significant bit first. */
export function putBits(bytes: Uint8Array, at: number, value: number, bits: number): void {
  for (let i = 0; i < bits; i++) bytes[(at + i) >> 3] |= ((value >>> (bits - 1 - i)) & 1) << (7 - ((at + i) & 7));
}

export function getBits(bytes: Uint8Array, at: number, bits: number): number {
  let value = 0;
  for (let i = at; i < at + bits; i++) value = 2 * value + ((bytes[i >> 3] >> (7 - (i & 7))) & 1);
  return value;
}

/** The CRC with the polynomial x^16 + x^12 + x^5 + 1, most significant bit first, continued from `crc`. */
export function crc16(crc: number, bytes: Iterable<number>): number {
  let value = crc;
  for (const byte of bytes) {
    value ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) value = ((value << 1) ^ (value & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return value;
}
