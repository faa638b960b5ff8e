// Tables built from the field definitions of JESD216, with none of the code under test.

/** A DWORD from `{ lowest bit: value }`. */
export const dword = (fields) =>
  Object.entries(fields).reduce((word, [bit, value]) => word + value * 2 ** Number(bit), 0);

/** The 16 DWORDs of JESD216B, or the first `length`. `replaced` goes by DWORD number. */
export function basicTable({
  size = 2 ** 22,
  erases = [
    [12, 0x20],
    [15, 0x52],
    [16, 0xd8],
  ],
  length = 16,
  replaced = {},
} = {}) {
  const erase = (type) => (erases[type] ? dword({ 0: erases[type][0], 8: erases[type][1] }) : 0xff00);
  const dwords = {
    1: dword({ 0: 1, 2: 1, 5: 7, 8: 0x20, 16: 1, 17: size > 2 ** 24 ? 1 : 0, 21: 1, 23: 0x1ff }),
    2: size > 2 ** 28 ? dword({ 0: Math.log2(size * 8), 31: 1 }) : size * 8 - 1,
    3: dword({ 0: 4, 5: 2, 8: 0xeb }),
    4: dword({ 0: 8, 8: 0x3b }),
    5: 0xffffffee,
    8: dword({ 0: erase(0), 16: erase(1) }),
    9: dword({ 0: erase(2), 16: erase(3) }),
    // Maximum 8 times typical; 3 × 16 ms, 1 × 128 ms, 2 × 1 s and 5 × 1 ms.
    10: dword({ 0: 3, 4: 2, 9: 1, 11: 0, 16: 2, 18: 1, 23: 3, 25: 4, 30: 0 }),
    // Maximum 4 times typical; pages of 256 bytes in 6 × 64 µs; the chip in 10 × 4 s.
    11: dword({ 0: 1, 4: 8, 8: 5, 13: 1, 24: 9, 29: 2, 31: 1 }),
    12: dword({ 8: 1 }),
    13: dword({ 0: 0x8a, 8: 0x85, 16: 0x7a, 24: 0x75 }),
    // Busy in the status register; 3 × 8 µs to leave power-down.
    14: dword({ 0: 3, 2: 1, 8: 2, 13: 2, 15: 0xab, 23: 0xb9 }),
    15: dword({ 20: 2, 24: 0xff }),
    16: fourByteWays(0, 0),
    ...replaced,
  };
  return {
    id: 0xff00,
    minor: length > 9 ? 6 : 0,
    dwords: Array.from({ length }, (_, at) => dwords[at + 1] ?? 0x0000ffff),
  };
}

/** DWORD 16, with a reset by 66h and 99h. */
export const fourByteWays = (enter, exit) => dword({ 0: 1, 7: 1, 12: 1, 14: exit, 24: enter, 31: 1 });

/** `maps` gives, by configuration ID, regions as `[bytes, bits of the erase types]`. `commands` holds pairs of DWORDs. */
export function sectorMapTable(maps, commands = []) {
  const descriptors = Object.entries(maps).flatMap(([id, regions], at, all) => [
    dword({ 0: at === all.length - 1 ? 1 : 0, 1: 1, 2: 0x3f, 8: Number(id), 16: regions.length - 1, 24: 0xff }),
    ...regions.map(([bytes, types]) => dword({ 0: types, 4: 0xf, 8: bytes / 256 - 1 })),
  ]);
  return { id: 0xff81, dwords: [...commands.flat(), ...descriptors] };
}

/** The SFDP space. A table may lie about its `pointer` and `length`. */
export function sfdpSpace(...tables) {
  const bytes = Buffer.alloc(0x40 + 0x80 * tables.length, 0xff);
  bytes.set([...Buffer.from('SFDP'), tables[0].minor ?? 0, 1, tables.length - 1]);
  tables.forEach(({ id, minor = 0, dwords, ...lies }, index) => {
    const address = 0x40 + 0x80 * index;
    bytes.set([id & 0xff, minor, 1, lies.length ?? dwords.length], 8 + 8 * index);
    bytes.writeUInt32LE(dword({ 0: lies.pointer ?? address, 24: id >> 8 }), 12 + 8 * index);
    dwords.forEach((word, at) => bytes.writeUInt32LE(word, address + 4 * at));
  });
  return bytes;
}

/** Reads as a chip does, with FF beyond the tables, and notes each length. */
export function readerOf(bytes, lengths = []) {
  return async (address, length) => {
    lengths.push(length);
    return Buffer.concat([bytes.subarray(address, address + length), Buffer.alloc(length, 0xff)], length);
  };
}
