import { describe, expect, test } from 'vitest';
import { E_FAIL, fresh, P_FAIL } from './bench.js';

/** Tries the pages on both sides of both edges, and at the ends of the array. */
function expectProtected(nand, blocks, [first, last]) {
  const tried = new Set(
    [0, first - 1, first, last, last + 1, blocks - 1].filter((block) => block >= 0 && block < blocks),
  );
  for (const block of tried) {
    const locked = block >= first && block <= last;
    const row = block * 64 + (block === first || block === last + 1 ? 0 : 63);
    const offset = row * 2048;
    nand.chip.poke(offset, Uint8Array.of(0x0f));
    expect([block, nand.erase(row) & E_FAIL, nand.chip.peek(offset, 1)[0]]).toEqual(
      locked ? [block, E_FAIL, 0x0f] : [block, 0, 0xff],
    );
    expect([block, nand.program(row, [0]) & P_FAIL, nand.chip.peek(offset, 1)[0]]).toEqual(
      locked ? [block, P_FAIL, 0x0f] : [block, 0, 0],
    );
  }
}

const NONE = [-1, -1];

// Section 6.4: TB, then BP3 to BP0, and the protected blocks.
const TABLE = [
  ['x0000', NONE],
  ['00001', [1022, 1023]],
  ['00010', [1020, 1023]],
  ['00011', [1016, 1023]],
  ['00100', [1008, 1023]],
  ['00101', [992, 1023]],
  ['00110', [960, 1023]],
  ['00111', [896, 1023]],
  ['01000', [768, 1023]],
  ['01001', [512, 1023]],
  ['10001', [0, 1]],
  ['10010', [0, 3]],
  ['10011', [0, 7]],
  ['10100', [0, 15]],
  ['10101', [0, 31]],
  ['10110', [0, 63]],
  ['10111', [0, 127]],
  ['11000', [0, 255]],
  ['11001', [0, 511]],
  ['x101x', [0, 1023]],
  ['x11xx', [0, 1023]],
];

const expand = (pattern) =>
  pattern.includes('x') ? ['0', '1'].flatMap((bit) => expand(pattern.replace('x', bit))) : [pattern];

test.each(TABLE)('W25N01GV row %s protects blocks %j', (pattern, range) => {
  for (const bits of expand(pattern)) {
    const nand = fresh();
    nand.set(0xa0, (parseInt(bits.slice(1), 2) << 3) | (Number(bits[0]) << 2));
    expectProtected(nand, 1024, range);
  }
});

test.each([
  ['GD5F1GQ4UE', 0x08, [1008, 1023]],
  ['GD5F1GQ4UE', 0x0c, [0, 15]],
  ['GD5F1GQ4UE', 0x0a, [0, 1007]],
  ['GD5F1GQ4UE', 0x2e, [256, 1023]],
  ['GD5F1GQ4UE', 0x02, NONE],
  ['GD5F1GQ4UE', 0x3a, [0, 1023]],
  ['MT29F1G01ABAFD', 0x08, [1023, 1023]],
  ['MT29F1G01ABAFD', 0x54, [0, 511]],
  ['W25N01KV', 0x04, NONE],
  ['W25N01KV', 0x0c, [0, 1023]],
  ['XT26G01C', 0x08, [0, 1023]],
])('%s with A0h at %i protects blocks %j', (name, value, range) => {
  const nand = fresh(name);
  nand.set(0xa0, value);
  expectProtected(nand, 1024, range);
});

test('the next program or erase clears both failure flags', () => {
  const nand = fresh();
  expect(nand.erase(0)).toBe(E_FAIL);
  expect(nand.program(0, [0])).toBe(P_FAIL);
  nand.set(0xa0, 0);
  expect(nand.erase(0)).toBe(0);
});

describe('locks on SR1 (6.1.3)', () => {
  test.each([
    { sr1: 0x00, wp: 'low', writable: true },
    { sr1: 0x80, wp: 'low', writable: false },
    { sr1: 0x80, wp: 'high', writable: true },
    { sr1: 0x01, wp: 'high', writable: false },
    { sr1: 0x81, wp: 'low', writable: true },
    { sr1: 0x82, wp: 'high', writable: true },
    { sr1: 0x03, wp: 'high', writable: false },
    { sr1: 0x83, wp: 'high', writable: true },
    { sr1: 0x02, wp: 'low', writable: false },
  ])('SR1 at $sr1 with /WP $wp: writable is $writable, until power-off', ({ sr1, wp, writable }) => {
    const nand = fresh('W25N01GV', { faults: { wp } });
    nand.set(0xa0, sr1);
    nand.set(0xa0, 0x08);
    expect(nand.get(0xa0)).toBe(writable ? 0x08 : sr1);
    nand.chip.powerCycle();
    nand.set(0xa0, 0x10);
    expect(nand.get(0xa0)).toBe(0x10);
  });

  test('WP-E with /WP low makes the whole part read-only', () => {
    const nand = fresh('W25N01GV', { faults: { wp: 'low' } });
    nand.set(0xa0, 0x02);
    nand.set(0xb0, 0);
    expect(nand.get(0xb0)).toBe(0x18);
    expectProtected(nand, 1024, [0, 1023]);
  });

  function programLock(sr1) {
    const nand = fresh();
    nand.set(0xa0, sr1);
    nand.set(0xb0, 0x78);
    nand.program(0, [0xff]);
    nand.chip.powerCycle();
    return nand;
  }

  test('SR1-L fixes the register for good', () => {
    const nand = programLock(0x8d);
    nand.set(0xa0, 0);
    nand.set(0xb0, 0x18);
    expect([nand.get(0xa0), nand.get(0xb0)]).toEqual([0x8d, 0x38]);
    expectProtected(nand, 1024, [0, 1]);
  });

  test('SR1-L does not take unless SRP1 and SRP0 are set', () => {
    const nand = programLock(0x8c);
    expect([nand.get(0xa0), nand.get(0xb0)]).toEqual([0x7c, 0x18]);
  });
});
