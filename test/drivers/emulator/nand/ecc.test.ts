import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BchCode } from '../../../../drivers/emulator/nand/bch.js';
import { randomBytes } from '../../../support/bytes.js';
import { blank, PAGE, RAW_PAGE, unlocked } from './bench.js';

function flipped(bytes, bits) {
  const copy = Buffer.from(bytes);
  for (const bit of bits) copy[bit >> 3] ^= 1 << (bit & 7);
  return copy;
}

describe.each([
  { message: 516, parity: 8, strength: 1 },
  { message: 516, parity: 7, strength: 4 },
  { message: 528, parity: 16, strength: 8 },
  { message: 512, parity: 13, strength: 8 },
  { message: 512, parity: 24, strength: 14 },
  { message: 1024, parity: 15, strength: 8 },
])('a code of strength $strength with $parity parity bytes on $message', ({ message, parity, strength }) => {
  const code = new BchCode(message, parity, strength);
  const forErrors = (minLength, maxLength, check) => {
    const bits = fc.uniqueArray(fc.nat(8 * (message + parity) - 1), { minLength, maxLength, size: 'max' });
    const property = fc.property(fc.nat(), bits, (seed, errors) => {
      const codeword = randomBytes(message + parity, seed);
      code.encode(codeword);
      check(flipped(codeword, errors), codeword, errors.length);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  };

  test('corrects and counts any errors up to its strength, in data or parity', () => {
    forErrors(0, strength, (damaged, codeword, count) => {
      expect(code.correct(damaged)).toBe(count);
      expect(damaged.equals(codeword)).toBe(true);
    });
  });

  test('detects one error more', () => {
    forErrors(strength + 1, strength + 1, (damaged) => expect(code.correct(damaged)).toBeUndefined());
  });
});

/** Programs a page with ECC on, then puts it back raw with bits flipped, and reads it with ECC on. */
function readWithErrors(name, bits, { eccOn = 0x18, raw = RAW_PAGE } = {}) {
  const nand = unlocked(name);
  const page = randomBytes(raw);
  nand.program(1, page);
  nand.set(0xb0, eccOn & ~0x10);
  const stored = nand.read(1, raw);
  nand.program(2, flipped(stored, bits));
  nand.set(0xb0, eccOn);
  return { status: nand.pageRead(2), read: nand.cache(raw), stored, page };
}

describe('the W25N01GV', () => {
  test('overwrites bytes 8 to 15 of each spare group with parity, and no others', () => {
    const { stored, page } = readWithErrors('W25N01GV', []);
    const changedGroups = new Set(
      [...page.keys()].filter((column) => stored[column] !== page[column]).map((column) => column & ~7),
    );
    expect([...changedGroups]).toEqual([2056, 2072, 2088, 2104]);
  });

  test('corrects a bit in each of the four sectors, or in the spare bytes that it covers', () => {
    const { status, read, stored } = readWithErrors('W25N01GV', [5, 8 * 600, 8 * (2048 + 36), 8 * (2048 + 56)]);
    expect([status, read]).toEqual([0x10, stored]);
  });

  test('gives up on two bits in a sector, and hands them over as they are', () => {
    const { status, read, stored } = readWithErrors('W25N01GV', [5, 900]);
    expect([status, read]).toEqual([0x20, flipped(stored, [5, 900])]);
  });

  test('does not cover the marker', () => {
    const { status, read, stored } = readWithErrors('W25N01GV', [8 * 2048]);
    expect([status, read]).toEqual([0, flipped(stored, [8 * 2048])]);
  });

  test('finds erased pages clean, and programs a blank buffer to no effect', () => {
    const nand = unlocked();
    nand.program(0, blank());
    expect([nand.pageRead(0), nand.cache()]).toEqual([0, blank()]);
  });

  test('takes a page a sector at a time, but not a sector twice', () => {
    const nand = unlocked();
    const data = randomBytes(PAGE);
    for (let column = 0; column < PAGE; column += 512) nand.program(0, data.subarray(column, column + 512), column);
    expect([nand.pageRead(0), nand.cache(PAGE)]).toEqual([0, data]);
    nand.program(0, randomBytes(512, 2));
    expect(nand.pageRead(0)).toBe(0x20);
  });

  test('fails pages with foreign parity while ECC is on, and gives them back exactly with it off', () => {
    const nand = unlocked();
    for (let row = 0; row < 20; row++) {
      const page = randomBytes(RAW_PAGE, row);
      nand.set(0xb0, 0x08);
      nand.program(row, page);
      expect([nand.pageRead(row), nand.cache().equals(page)]).toEqual([0, true]);
      nand.set(0xb0, 0x18);
      expect(nand.pageRead(row)).toBe(0x20);
    }
  });
});

test.each([
  ['W25N02KV', { 0: 0x00, 4: 0x10, 8: 0x30, 9: 0x20 }],
  ['GD5F1GQ4UE', { 7: 0x10, 8: 0x30, 9: 0x20 }],
  ['GD5F1GQ5UE', { 4: 0x10, 5: 0x20 }],
  ['GD5F1GQ4UC', { 1: 0x10, 3: 0x10, 4: 0x20, 8: 0x60, 9: 0x70 }],
  ['MT29F1G01ABAFD', { 3: 0x10, 4: 0x30, 6: 0x30, 7: 0x50, 8: 0x50, 9: 0x20 }],
  ['XT26G01C', { 1: 0x10, 5: 0x50, 8: 0x80, 9: 0xf0 }],
])('%s reports each number of errors in its own coding', (name, statuses) => {
  for (const [errors, status] of Object.entries(statuses)) {
    const nand = unlocked(name);
    nand.program(1, blank(PAGE).fill(0xfe, 0, 64));
    nand.set(0xb0, 0x08);
    nand.program(1, Buffer.alloc(Number(errors), 0xfc));
    nand.set(0xb0, 0x18);
    expect([errors, nand.pageRead(1)]).toEqual([errors, status]);
  }
});

test('a raw copy is readable on a part whose parity is out of sight', () => {
  const { status, read, page } = readWithErrors('MX35LF1GE4AB', [], { eccOn: 0x10 });
  expect([status, read]).toEqual([0, page]);
});
