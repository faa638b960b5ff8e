import { describe, expect, test } from 'vitest';
import { randomBytes } from '../../../support/bytes.js';
import { blank, BUSY, fresh, PAGE, RAW_PAGE, unlocked, WEL } from './bench.js';

// Expected values are from the W25N01GV part of the W25M321AV datasheet.
const DATA = randomBytes(PAGE);

describe('identity and registers', () => {
  test('9Fh gives the ID after a dummy byte, even while busy', () => {
    const nand = unlocked();
    nand.startErase(0);
    expect(nand.send([0x9f, 0], 3).toString('hex')).toBe('efaa21');
  });

  test.each([0x0f, 0x05])('opcode %i reads the power-up values over and over, at any address of the row', (opcode) => {
    const { send } = fresh();
    expect([0xa0, 0xb7, 0xc0].map((address) => send([opcode, address], 2).toString('hex'))).toEqual([
      '7c7c',
      '1818',
      '0000',
    ]);
  });

  test.each([0x1f, 0x01])('opcode %i writes with no write enable, and only the writable bits', (opcode) => {
    const { send, get } = fresh();
    send([opcode, 0xa0, 0x0c]);
    send([opcode, 0xb0, 0x0f]);
    send([opcode, 0xc0, 0xff]);
    expect([0xa0, 0xb0, 0xc0].map(get)).toEqual([0x0c, 0x08, 0x00]);
  });

  test('the die of the W25M321AV is AB21h and powers up with continuous reads', () => {
    const { send, get } = fresh('W25M321AV');
    send([0xc2, 1]);
    expect(send([0x9f, 0], 3).toString('hex')).toBe('efab21');
    expect(get(0xb0)).toBe(0x10);
  });

  test('a power cycle brings back the defaults, with page 0 in the buffer', () => {
    const nand = unlocked();
    nand.program(0, DATA);
    nand.set(0xb0, 0x40);
    nand.pageRead(1);
    nand.chip.powerCycle();
    expect([0xa0, 0xb0, 0xc0].map(nand.get)).toEqual([0x7c, 0x18, 0x00]);
    expect(nand.cache(PAGE)).toEqual(DATA);
  });
});

describe('the write-enable latch', () => {
  test('06h sets it and 04h clears it', () => {
    const { send, get } = fresh();
    send([0x06]);
    expect(get(0xc0)).toBe(WEL);
    send([0x04]);
    expect(get(0xc0)).toBe(0);
  });

  test.each([0x10, 0xd8, 0x13])('opcode %i clears it when done', (opcode) => {
    const nand = unlocked();
    nand.send([0x06]);
    nand.atRow(opcode, 0);
    expect(nand.get(0xc0)).toBe(WEL | BUSY);
    nand.wait();
    expect(nand.get(0xc0)).toBe(0);
  });

  test('loads, programs, erases and links are ignored without it', () => {
    const nand = unlocked('W25N01GV', { contents: DATA });
    for (const command of [
      [0x02, 0, 0, 0],
      [0x84, 0, 0, 0],
      [0x10, 0, 0, 1],
      [0xd8, 0, 0, 0],
      [0xa1, 0, 0, 0, 9],
    ])
      nand.send(command);
    nand.wait();
    expect(nand.cache(PAGE)).toEqual(DATA);
    expect(nand.read(0, PAGE)).toEqual(DATA);
    expect(nand.read(1)).toEqual(blank());
  });
});

describe('programming and erasing', () => {
  test('02h blanks the rest of the buffer, 84h keeps it, and both drop what does not fit', () => {
    const { send, cache } = fresh('W25N01GV', { contents: DATA });
    send([0x06]);
    send([0x84, 0, 1, 0x11]);
    expect([...cache(3)]).toEqual([DATA[0], 0x11, DATA[2]]);
    send([0x02, 0xf8, 0x3f, 0x22, 0x33]);
    expect(cache()).toEqual(blank().fill(0x22, RAW_PAGE - 1));
  });

  test('10h only clears bits, and with ECC off takes all 2112 bytes', () => {
    const nand = unlocked();
    const [first, second] = [randomBytes(RAW_PAGE, 1), randomBytes(RAW_PAGE, 2)];
    nand.set(0xb0, 0x08);
    nand.program(0xffff, first);
    nand.program(0xffff, second);
    expect(nand.read(0xffff)).toEqual(first.map((byte, at) => byte & second[at]));
  });

  test('a page read and then a program copies a page', () => {
    const nand = unlocked('W25N01GV', { contents: DATA });
    nand.pageRead(0);
    nand.send([0x06]);
    nand.atRow(0x10, 70);
    nand.wait();
    expect(nand.read(70, PAGE)).toEqual(DATA);
  });

  test('D8h erases the 64 pages around its address, spare areas too', () => {
    const nand = unlocked();
    for (const row of [63, 64, 127, 128]) nand.program(row, DATA);
    expect(nand.erase(100)).toBe(0);
    expect([64, 127].map((row) => nand.read(row))).toEqual([blank(), blank()]);
    expect([63, 128].map((row) => nand.read(row, PAGE))).toEqual([DATA, DATA]);
  });

  test('an erase with a byte too few or too many is ignored', () => {
    const nand = unlocked('W25N01GV', { contents: DATA });
    nand.send([0x06]);
    nand.send([0xd8, 0, 0]);
    nand.send([0xd8, 0, 0, 0, 0]);
    expect(nand.get(0xc0)).toBe(WEL);
  });
});

describe('busy times', () => {
  test.each([
    { opcode: 0x13, configuration: 0x18, chiptime: 'max', micros: 60 },
    { opcode: 0x13, configuration: 0x08, chiptime: 'max', micros: 25 },
    { opcode: 0x10, configuration: 0x18, chiptime: 'max', micros: 700 },
    { opcode: 0xd8, configuration: 0x18, chiptime: 'max', micros: 10_000 },
    { opcode: 0x10, configuration: 0x18, chiptime: 'typical', micros: 250 },
    { opcode: 0xd8, configuration: 0x18, chiptime: 'typical', micros: 2000 },
  ])('opcode $opcode takes $micros µs ($chiptime)', ({ opcode, configuration, chiptime, micros }) => {
    const nand = unlocked('W25N01GV', { faults: { chiptime } });
    nand.set(0xb0, configuration);
    nand.send([0x06]);
    nand.atRow(opcode, 0);
    nand.chip.advance(0.85 * micros);
    expect(nand.get(0xc0) & BUSY).toBe(BUSY);
    nand.chip.advance(0.3 * micros);
    expect(nand.get(0xc0) & BUSY).toBe(0);
  });

  test('a busy die ignores cache reads and register writes', () => {
    const nand = unlocked('W25N01GV', { contents: DATA });
    nand.startErase(64);
    nand.set(0xa0, 0x7c);
    expect(nand.cache(4)).toEqual(blank(4));
    nand.wait();
    expect(nand.get(0xa0)).toBe(0);
  });
});

describe('reset (FFh)', () => {
  test('keeps protection, ECC-E and BUF, and clears OTP-E, locks not yet programmed and the status', () => {
    const nand = fresh();
    nand.erase(0);
    nand.set(0xa0, 0x0e);
    nand.set(0xb0, 0xe0);
    nand.send([0x06]);
    nand.send([0xff]);
    expect(nand.get(0xc0)).toBe(BUSY);
    nand.chip.advance(6);
    expect([0xa0, 0xb0, 0xc0].map(nand.get)).toEqual([0x0e, 0x00, 0x00]);
  });

  test('cuts an erase short, and then takes 500 µs', () => {
    const nand = unlocked('W25N01GV', { contents: DATA, faults: { chiptime: 'max' } });
    nand.startErase(0);
    nand.send([0xff]);
    nand.chip.advance(490);
    expect(nand.get(0xc0)).toBe(BUSY);
    nand.chip.advance(20);
    expect(nand.get(0xc0)).toBe(0);
    expect([DATA, blank(PAGE)]).not.toContainEqual(nand.read(0, PAGE));
  });

  test('reaches the NAND die of a stack while it is idle', () => {
    const nand = fresh('W25M321AV');
    nand.send([0xc2, 1]);
    nand.set(0xb0, 0x50);
    nand.send([0xc2, 0]);
    nand.send([0xff]);
    nand.wait();
    nand.send([0xc2, 1]);
    expect(nand.get(0xb0)).toBe(0x10);
  });
});
