import fc from 'fast-check';

// Files built from each format's specification, with none of the code under test.

const hex = (bytes) => Buffer.from(bytes).toString('hex').toUpperCase();
const sum = (bytes) => bytes.reduce((total, byte) => total + byte, 0);

export function hexRecord(type, address, data = []) {
  const bytes = [data.length, address >> 8, address & 0xff, type, ...data];
  return `:${hex([...bytes, -sum(bytes) & 0xff])}\n`;
}

export function sRecord(type, address, data = []) {
  const field = Buffer.alloc([2, 2, 3, 4, 0, 2, 3, 4, 3, 2][type]);
  field.writeUIntBE(address, 0, field.length);
  const bytes = [field.length + data.length + 1, ...field, ...data];
  return `S${type}${hex([...bytes, ~sum(bytes) & 0xff])}\n`;
}

/** Each segment must fit one record. */
export function hexFile(segments) {
  const records = segments.map(
    ({ offset, data }) =>
      hexRecord(4, 0, [offset >>> 24, (offset >>> 16) & 0xff]) + hexRecord(0, offset & 0xffff, data),
  );
  return Buffer.from(records.join('') + hexRecord(1, 0));
}

export function sRecordFile(segments) {
  return Buffer.from(segments.map(({ offset, data }) => sRecord(3, offset, data)).join('') + sRecord(7, 0));
}

export function uf2File(segments) {
  return Buffer.concat(
    segments.map(({ offset, data, flags = 0x2000, family = 0xe48bff56, ...numbering }, index) => {
      const { number = index, total = segments.length } = numbering;
      const block = Buffer.alloc(512);
      [0x0a324655, 0x9e5d5157, flags, offset, data.length, number, total, family].forEach((word, at) =>
        block.writeUInt32LE(word, 4 * at),
      );
      block.set(data, 32);
      block.writeUInt32LE(0x0ab16f30, 508);
      return block;
    }),
  );
}

/** With program headers only. A segment's `offset` is its physical address. */
export function elfFile(segments, { bits = 32, bigEndian = false } = {}) {
  const word = bits / 8;
  const field = (size, value) => {
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64LE(BigInt(value));
    return bigEndian ? bytes.subarray(0, size).reverse() : bytes.subarray(0, size);
  };
  const words = (...values) => values.map((value) => field(word, value));
  const [headerSize, entrySize] = bits === 32 ? [52, 32] : [64, 56];
  const header = [
    Buffer.from([0x7f, 0x45, 0x4c, 0x46, word / 4, bigEndian ? 2 : 1, 1, ...Array(9).fill(0)]),
    ...[field(2, 2), field(2, 40), field(4, 1), ...words(0, headerSize, 0), field(4, 0)],
    ...[headerSize, entrySize, segments.length, 0, 0, 0].map((value) => field(2, value)),
  ];
  let position = headerSize + entrySize * segments.length;
  const entries = segments.flatMap(({ offset, data, type = 1, virtual = 0x2000_0000, size = data.length }) => {
    const middle = words((position += data.length) - data.length, virtual, offset, size, data.length + 64);
    const flags = field(4, 5);
    return [field(4, type), ...(bits === 32 ? [...middle, flags] : [flags, ...middle]), ...words(4)];
  });
  return Buffer.concat([...header, ...entries, ...segments.map(({ data }) => Buffer.from(data))]);
}

/** `{ offset: hex }` for each run of bytes, however it is cut into segments. */
export function runsOf(segments) {
  const runs = {};
  let [start, end] = [-1, -1];
  for (const { offset, data } of segments) {
    if (offset !== end) runs[(start = offset)] = '';
    runs[start] += Buffer.from(data).toString('hex');
    end = offset + data.length;
  }
  return runs;
}

/** Small segments in address order, some touching, below 4 GiB. */
export const sparseImages = fc
  .array(
    fc.tuple(
      fc.oneof(fc.constant(0), fc.nat(70_000), fc.nat(2 ** 28)),
      fc.uint8Array({ minLength: 1, maxLength: 200 }),
    ),
    {
      minLength: 1,
      maxLength: 12,
    },
  )
  .map((steps) => {
    let end = 0;
    return steps.map(([gap, data]) => ({ offset: (end += gap + data.length) - data.length, data }));
  });
