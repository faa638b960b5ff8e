import { describe, expect, test } from 'vitest';
import { randomBytes } from '../../../support/bytes.js';
import { blank, E_FAIL, P_FAIL, PAGE, unlocked } from './bench.js';

const DATA = randomBytes(PAGE);
const faulty = (faults, contents) => unlocked('W25N01GV', { faults, contents });

describe('bad blocks', () => {
  test('the factory marks byte 0 of the first page and of its spare area', () => {
    const nand = faulty({ bad: [3] });
    const marked = blank()
      .fill(0, 0, 1)
      .fill(0, PAGE, PAGE + 1);
    expect([191, 192, 193].map((row) => nand.read(row))).toEqual([blank(), marked, blank()]);
  });

  test('erasing one loses the marker for good, fails, and is a breach', () => {
    const nand = faulty({ bad: [3] });
    expect(nand.erase(192)).toBe(E_FAIL);
    expect(nand.read(192)).toEqual(blank());
    expect(nand.program(192, DATA)).toBe(P_FAIL);
    expect(nand.chip.counters.breaches).toEqual([expect.stringContaining('Block 3')]);
  });

  test('a worn block fails to erase and to program, but takes a marker', () => {
    const nand = faulty({ worn: [0] }, DATA);
    expect([nand.erase(0), nand.read(0, PAGE)]).toEqual([E_FAIL, DATA]);
    expect(nand.program(5, DATA)).toBe(P_FAIL);
    expect(nand.read(5, PAGE)).not.toEqual(DATA);
    nand.program(0, [0, 0], PAGE);
    expect([...nand.read(0, 3, PAGE)]).toEqual([0, 0, 0xff]);
    expect(nand.chip.counters.breaches).toEqual([]);
  });
});

describe('injected errors', () => {
  test.each([
    { fault: 'bitflip', status: 0x10, intact: true },
    { fault: 'ecc', status: 0x20, intact: false },
  ])('$fault is in the cells, the same on each raw read', ({ fault, status, intact }) => {
    const nand = faulty({ [fault]: [0] }, DATA);
    expect([nand.pageRead(0), nand.cache(PAGE).equals(DATA)]).toEqual([status, intact]);
    expect(nand.pageRead(1)).toBe(0);
    nand.set(0xb0, 0x08);
    expect(nand.read(0, PAGE)).not.toEqual(DATA);
    expect(nand.read(0)).toEqual(nand.read(0));
  });

  test('a stuck byte stays FF, which ECC can hide only if one bit is wrong', () => {
    const nand = faulty({ stuck: PAGE + 7 });
    expect(nand.program(1, [0xfe], 7)).toBe(0);
    expect([nand.pageRead(1), nand.cache(1, 7)[0]]).toEqual([0x10, 0xfe]);
    nand.erase(0);
    nand.program(1, [0x00], 7);
    expect([nand.pageRead(1), nand.cache(1, 7)[0]]).toEqual([0x20, 0xff]);
  });

  test('a lost program leaves no sign', () => {
    const nand = faulty({ drop: 2 });
    expect([0, 1, 2].map((row) => nand.program(row, DATA))).toEqual([0, 0, 0]);
    expect([0, 1, 2].map((row) => nand.read(row, PAGE))).toEqual([DATA, blank(PAGE), DATA]);
  });

  test.each([
    ['program', undefined, (nand) => nand.startProgram(0, DATA)],
    ['erase', DATA, (nand) => nand.startErase(0)],
  ])('a power cut leaves a %s half done', (_kind, contents, start) => {
    const nand = faulty({ unplug: 1 }, contents);
    start(nand);
    nand.wait();
    expect(nand.chip.powered).toBe(false);
    nand.chip.powerCycle();
    expect(nand.pageRead(0)).toBe(0x20);
    const page = nand.cache(PAGE);
    expect([DATA, blank(PAGE)]).not.toContainEqual(page);
    expect(page.map((byte, at) => byte & DATA[at])).toEqual(DATA);
  });
});

describe('breaches', () => {
  test('pages must go in order within a block, gaps allowed, until the next erase', () => {
    const nand = faulty({});
    for (const row of [64, 2, 9]) nand.program(row, [0]);
    expect(nand.chip.counters.breaches).toEqual([]);
    nand.program(8, [0]);
    nand.erase(0);
    nand.program(1, [0]);
    expect(nand.chip.counters.breaches).toEqual([expect.stringContaining('Page 8 ')]);
  });

  test('a page takes four programs, counted across power cycles', () => {
    const nand = faulty({});
    for (let count = 0; count < 4; count++) nand.program(3, [0]);
    expect(nand.chip.counters.breaches).toEqual([]);
    nand.chip.powerCycle();
    nand.set(0xa0, 0);
    nand.program(3, [0]);
    expect(nand.chip.counters.breaches).toEqual([expect.stringContaining('5 times')]);
  });
});
