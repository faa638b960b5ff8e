// Built from Intel's SPI programming guide and the FMAP format, with none of the code under test.

/** A descriptor's 4 KiB. `regions` maps region numbers to their first and last byte. */
export function descriptor(regions, { skylake = false, signatureAt = 16 } = {}) {
  const bytes = Buffer.alloc(4096, 0xff);
  const put = (at, ...words) => words.forEach((word, index) => bytes.writeUInt32LE(word, at + 4 * index));
  // Components at 0x30, regions at 0x40, masters at 0x60 or 0x80, straps at 0x100 and 0x200.
  put(signatureAt, 0x0ff0a55a, skylake ? 0x0004_0003 : 0x0404_0003, skylake ? 0x1210_0208 : 0x1210_0206, 0x0000_0120);
  put(0x30, skylake ? 0x000c_00f5 : 0x0000_0024, 0, 0);
  for (let number = 0; number < (skylake ? 16 : 5); number++) {
    const [first, last] = regions[number] ?? [skylake ? 0x7fff000 : 0x1fff000, 0];
    put(0x40 + 4 * number, (last >>> 12) * 0x10000 + (first >>> 12));
  }
  put(skylake ? 0x80 : 0x60, 0x0a0b_0000, 0x0c0d_0000, 0x0808_0118);
  put(0xefc, 0x0000_00df);
  return bytes;
}

/** `areas` holds `{ name, offset, length }`. */
export function fmap(areas, size) {
  const bytes = Buffer.alloc(56 + 42 * areas.length);
  bytes.write('__FMAP__\x01\x01');
  bytes.writeUInt32LE(size, 18);
  bytes.write('FLASH', 22);
  bytes.writeUInt16LE(areas.length, 54);
  areas.forEach(({ name, offset, length }, index) => {
    const area = bytes.subarray(56 + 42 * index);
    area.writeUInt32LE(offset, 0);
    area.writeUInt32LE(length, 4);
    area.write(name, 8, 32);
  });
  return bytes;
}

/** Stands in for a chip, and counts what is read. */
export function countingSource(bytes, name = 'the chip') {
  const source = {
    name,
    size: bytes.length,
    bytesRead: 0,
    async read({ offset, length }) {
      if (offset < 0 || length < 0 || offset + length > bytes.length) throw new RangeError('Read beyond the chip.');
      source.bytesRead += length;
      return bytes.subarray(offset, offset + length);
    },
  };
  return source;
}
