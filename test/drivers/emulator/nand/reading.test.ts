import { describe, expect, test } from 'vitest';
import { firstDifference, randomBytes } from '../../../support/bytes.js';
import { blank, BUSY, fresh, PAGE, RAW_PAGE, unlocked } from './bench.js';

const CONTENTS = randomBytes(6 * PAGE);

// Instruction set tables 1 and 2 count dummy bytes, which go on the address lanes. For ECh the tables run off the page.
const READS = [
  { opcode: 0x03, address: 1, data: 1, buffered: 1, continuous: 3 },
  { opcode: 0x0b, address: 1, data: 1, buffered: 1, continuous: 4 },
  { opcode: 0x0c, address: 1, data: 1, buffered: 3, continuous: 5 },
  { opcode: 0x3b, address: 1, data: 2, buffered: 1, continuous: 4 },
  { opcode: 0x3c, address: 1, data: 2, buffered: 3, continuous: 5 },
  { opcode: 0x6b, address: 1, data: 4, buffered: 1, continuous: 4 },
  { opcode: 0x6c, address: 1, data: 4, buffered: 3, continuous: 5 },
  { opcode: 0xbb, address: 2, data: 2, buffered: 1, continuous: 4 },
  { opcode: 0xbc, address: 2, data: 2, buffered: 3, continuous: 5 },
  { opcode: 0xeb, address: 4, data: 4, buffered: 2, continuous: 6 },
  { opcode: 0xec, address: 4, data: 4, buffered: 5, continuous: 7 },
];

async function run({ transport }, operation) {
  const [reply] = await transport.run([operation]);
  return Buffer.from(reply ?? []);
}

function continuous(faults = {}) {
  const nand = fresh('W25N01GV', { contents: CONTENTS, faults });
  nand.set(0xb0, 0x10);
  return nand;
}

describe.each(READS)('read opcode $opcode', ({ opcode, address, data, buffered, continuous: dummyBytes }) => {
  const lanes = { opcode: 1, address, data };
  const fromColumn = {
    opcode,
    lanes,
    address: { value: 0x123, bytes: 2 },
    dummyClocks: (8 * buffered) / address,
    read: 64,
  };

  test('reads the buffer from a column', async () => {
    const nand = fresh('W25N01GV', { contents: CONTENTS });
    nand.pageRead(1);
    expect(await run(nand, fromColumn)).toEqual(CONTENTS.subarray(PAGE + 0x123, PAGE + 0x163));
  });

  test('runs across pages without their spare areas when BUF is 0', async () => {
    const nand = continuous();
    nand.pageRead(1);
    const reply = await run(nand, { opcode, lanes, dummyClocks: (8 * dummyBytes) / address, read: 2 * PAGE + 5 });
    expect(firstDifference(reply, CONTENTS.subarray(PAGE, 3 * PAGE + 5))).toBe(-1);
  });

  test(`is ${data === 4 ? 'disabled' : 'untouched'} by WP-E`, async () => {
    const nand = fresh('W25N01GV', { contents: CONTENTS });
    nand.set(0xa0, 0x02);
    expect(await run(nand, fromColumn)).toEqual(data === 4 ? blank(64) : CONTENTS.subarray(0x123, 0x163));
  });
});

test.each([
  { opcode: 0x32, protection: 0x00, expected: [0xff, 0x5a, 0xff] },
  { opcode: 0x34, protection: 0x00, expected: [CONTENTS[0], 0x5a, CONTENTS[2]] },
  { opcode: 0x32, protection: 0x02, expected: [...CONTENTS.subarray(0, 3)] },
  { opcode: 0x34, protection: 0x02, expected: [...CONTENTS.subarray(0, 3)] },
])('quad load $opcode with SR1 at $protection', async ({ opcode, protection, expected }) => {
  const nand = fresh('W25N01GV', { contents: CONTENTS });
  nand.set(0xa0, protection);
  nand.send([0x06]);
  await run(nand, {
    opcode,
    lanes: { opcode: 1, address: 1, data: 4 },
    address: { value: 1, bytes: 2 },
    write: Uint8Array.of(0x5a),
  });
  expect([...nand.cache(3)]).toEqual(expected);
});

test('a buffered read floats after the last byte, and leaves the buffer as it was', () => {
  const nand = unlocked();
  nand.send([0x06]);
  nand.send([0x02, 0, 0, ...Buffer.alloc(RAW_PAGE)]);
  for (let round = 0; round < 2; round++) expect([...nand.cache(3, RAW_PAGE - 1)]).toEqual([0, 0xff, 0xff]);
});

describe('continuous reads', () => {
  test('end with 5 µs busy and the buffer lost', () => {
    const nand = continuous({ chiptime: 'max' });
    expect(nand.cache(16)).toEqual(CONTENTS.subarray(0, 16));
    expect(nand.get(0xc0)).toBe(BUSY);
    nand.chip.advance(5);
    expect(nand.get(0xc0)).toBe(0);
    expect(nand.cache(16)).not.toEqual(CONTENTS.subarray(0, 16));
  });

  test('stop at the end of the array', () => {
    expect(continuous().read(0xffff, 2 * PAGE)).toEqual(blank(2 * PAGE));
  });

  test.each([
    { faults: { bitflip: [2, 3] }, status: 0x10, failed: 0 },
    { faults: { bitflip: [1] }, status: 0x10, failed: 0 },
    { faults: { ecc: [1] }, status: 0x20, failed: 1 },
    { faults: { ecc: [2], bitflip: [3] }, status: 0x20, failed: 2 },
    { faults: { ecc: [1, 3] }, status: 0x30, failed: 3 },
    { faults: { ecc: [5] }, status: 0x00, failed: 0 },
  ])('sum up ECC over pages 1 to 4, and A9h names the last failure: $faults', ({ faults, status, failed }) => {
    const nand = continuous(faults);
    nand.read(1, 4 * PAGE);
    nand.wait();
    expect(nand.get(0xc0)).toBe(status);
    expect(nand.send([0xa9, 0], 2).readUInt16BE()).toBe(failed);
  });
});
