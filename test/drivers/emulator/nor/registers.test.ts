import { describe, expect, test } from 'vitest';
import { COUNTING, norEntry, pins, statusRegister } from '../pins.js';

describe('register writes', () => {
  test('need an enable, and 50h holds for the next command only', () => {
    const bus = pins('W25Q32JV');
    bus.send('01 1c', '50', '05', '01 1c');
    bus.settle();
    expect(bus.ask('05', 1)).toBe('00');
  });

  test('a volatile one is at once, and a reset undoes it', () => {
    const bus = pins('W25Q32JV', { fields: { BP0: 1 } });
    bus.send('50', '01 18');
    expect(bus.ask('05', 1)).toBe('18');
    bus.send('66', '99');
    bus.settle();
    expect(bus.ask('05', 1)).toBe('04');
  });

  test('01h with two bytes reaches SR2 on a W25Q128FW, and with one leaves it', () => {
    const bus = pins('W25Q128FW');
    bus.change('01 04 42', '01 08');
    expect(bus.ask('05', 1) + bus.ask('35', 1)).toBe('0842');
  });

  test('a W25Q80RV ignores 01h with two bytes', () => {
    const bus = pins('W25Q80RV');
    bus.change('01 04 42');
    expect([bus.chip.field('BP0'), bus.chip.field('CMP')]).toEqual([0, 0]);
  });

  test('a part with only the two-byte form clears its second register when given one', () => {
    const write = [{ enable: 0x06, opcode: 0x01, carries: ['SR', 'SR2'] }];
    const second = { name: 'SR2', read: 0x35, write, initial: 0x02, fields: { QE: { bit: 1 } } };
    const bus = pins(norEntry({ registers: [statusRegister({}, { write }), second] }));
    bus.change('01 00');
    expect(bus.ask('35', 1)).toBe('00');
  });

  test('one-time bits only rise; fixed, status and reserved bits never move', () => {
    const bus = pins('W25R128JV');
    bus.change('31 8c', '31 00');
    bus.send('50', '31 00');
    expect(bus.ask('35', 1)).toBe('0a');
  });

  test('QE cannot be cleared in QPI mode', () => {
    const bus = pins('W25Q128FW', { fields: { QE: 1 } });
    bus.send('38');
    bus.mode = '4-4-4';
    bus.change('31 40');
    expect(bus.ask('35', 1)).toBe('42');
  });

  test("ISSI's 61h shows the lasting copy while the volatile one governs reads", () => {
    const bus = pins('IS25WP128', { contents: COUNTING });
    bus.send('c0 1c');
    expect([bus.ask('61', 1), bus.ask('0b 000026', 3, { dummy: 3 })]).toEqual(['00', '262720']);
  });
});

describe('register locks', () => {
  const takesWrite = (bus) => {
    bus.change(`01 ${(parseInt(bus.ask('05', 1), 16) | 0x04).toString(16).padStart(2, '0')}`);
    return bus.chip.field('BP0') === 1;
  };

  test.each([
    ['W25Q32JV', { SRP: 1, QE: 0 }, 'low', false],
    ['W25Q32JV', { SRP: 1, QE: 0 }, 'high', true],
    ['W25Q32JV', { SRP: 0, QE: 0 }, 'low', true],
    ['W25Q32JV', { SRP: 1, QE: 1 }, 'low', true],
    ['IS25WP128', { SRWD: 1 }, 'low', false],
  ])('%s with %o and /WP %s', (name, fields, wp, takes) => {
    expect(takesWrite(pins(name, { fields, faults: { wp } }))).toBe(takes);
  });

  test("SRWD does not hold ISSI's other registers", () => {
    const bus = pins('IS25WP128', { fields: { SRWD: 1 }, faults: { wp: 'low' } });
    bus.change('65 80');
    expect(bus.ask('61', 1)).toBe('80');
  });

  test.each([
    ['W25Q32JV', ['06', '31 01'], true],
    ['W25Q128FW', ['06', '01 00 01'], true],
    ['W25Q128FW', ['06', '01 80 01'], false],
    ['W25Q80RV', ['06', '31 01'], true],
    ['W25Q80RV', ['aa', '55', '06', '31 01'], false],
  ])('%s after %j outlasts a reset; released by power-off: %s', (name, commands, released) => {
    const bus = pins(name);
    bus.send(...commands);
    bus.settle();
    bus.send('66', '99');
    bus.settle();
    expect(takesWrite(bus)).toBe(false);
    bus.chip.powerCycle();
    expect(takesWrite(bus)).toBe(released);
  });
});

describe('protection', () => {
  test('an erase that touches a protected byte is ignored whole', () => {
    const bus = pins('W25Q32JV', { fields: { SEC: 1, BP0: 1 } });
    bus.change('d8 3f0000', 'c7', '20 3ff000', '20 3fe000');
    expect(bus.chip.counters.erases).toEqual([{ offset: 0x3fe000, length: 4096 }]);
  });

  test('WPS puts block locks in place of the range, by sectors in the first and last block', () => {
    const bus = pins('W25Q32JV', { fields: { WPS: 1, BP0: 1, BP1: 1, BP2: 1 } });
    bus.change('39 001000', '39 3ff000');
    const edges = [0xfff, 0x1000, 0x1fff, 0x2000, 0x3fefff, 0x3ff000];
    expect(edges.map(bus.takesProgram)).toEqual([false, true, true, false, false, true]);
    bus.chip.powerCycle();
    expect(bus.takesProgram(0x1000)).toBe(false);
  });

  test("a refused change sets ISSI's error flags until 82h", () => {
    const bus = pins('IS25WP128', { fields: { BP0: 1 } });
    bus.change('02 ff0000 00');
    expect(bus.ask('81', 1)).toBe('f6');
    bus.send('82');
    bus.change('20 ff0000');
    expect(bus.ask('81', 1)).toBe('fa');
  });

  test.each([
    ['W25Q32JV', 'LB1', '42', '44', '48'],
    ['IS25WP128', 'IRL1', '62', '64', '68'],
  ])('a locked OTP region of the %s is frozen, and the next is not', (name, lock, program, erase, read) => {
    const bus = pins(name);
    bus.change(`${program} 001000 12`, lock === 'LB1' ? '31 08' : '42 20');
    bus.change(`${program} 001001 34`, `${erase} 001000`, `${program} 002000 56`);
    expect([bus.ask(`${read} 001000 00`, 2), bus.ask(`${read} 002000 00`, 1)]).toEqual(['12ff', '56']);
  });

  describe('by a lock register, as on the SST26VF032B', () => {
    const KiB = 1024;
    const blocks = (size, ...ranges) => ({
      opcode: 0xd8,
      size: size * KiB,
      within: ranges.map(([offset, length]) => ({ offset: offset * KiB, length: length * KiB })),
    });
    const sst26 = norEntry({
      size: 4096 * KiB,
      erasers: [blocks(8, [0, 32], [4064, 32]), blocks(32, [32, 32], [4032, 32]), blocks(64, [64, 3968])],
      protection: { lockRegister: { read: 0x72, write: 0x42, unlockAll: 0x98 } },
    });

    test('every block is write-locked at power-up, until 98h', () => {
      const bus = pins(sst26);
      expect([bus.ask('72', 10), bus.takesProgram(0x123456)]).toEqual([`5555${'ff'.repeat(8)}`, false]);
      bus.change('98');
      expect([bus.ask('72', 10), bus.takesProgram(0x123456)]).toEqual(['00'.repeat(10), true]);
    });

    test.each([
      [0, 0x010000, 0x01ffff],
      [61, 0x3e0000, 0x3effff],
      [62, 0x008000, 0x00ffff],
      [63, 0x3f0000, 0x3f7fff],
      [66, 0x002000, 0x003fff],
      [72, 0x3f8000, 0x3f9fff],
    ])('bit %i locks its block alone', (bit, first, last) => {
      const bus = pins(sst26);
      bus.change(`42 ${(1n << BigInt(bit)).toString(16).padStart(20, '0')}`);
      expect([first - 1, first, last, last + 1].map(bus.takesProgram)).toEqual([true, false, false, true]);
    });
  });
});
