import { describe, expect, test } from 'vitest';
import { bytes, COUNTING, hex, norEntry, pins, statusRegister } from '../pins.js';

const KiB = 1024;

describe('programming', () => {
  test('wraps within the page', () => {
    const bus = pins('W25Q32JV');
    bus.change('02 0001fe 01020304');
    expect([bus.at(0x1fe, 3), bus.at(0x100, 3)]).toEqual(['0102ff', '0304ff']);
  });

  test('keeps the last 256 bytes of more', () => {
    const bus = pins('W25Q32JV');
    bus.change(`02 000000 0000${'aa'.repeat(254)}5566`);
    expect(bus.at(0, 3)).toBe('5566aa');
  });

  test('takes effect only when the time is up', () => {
    const bus = pins('W25Q32JV');
    bus.send('06', '02 000000 00');
    expect(bus.at(0)).toBe('ff');
    bus.chip.advance(700);
    expect(bus.at(0)).toBe('00');
  });
});

describe('commands that silicon ignores', () => {
  test.each([
    ['a program with no write enable', ['02 000001 00']],
    ['an erase with no write enable', ['20 000000']],
    ['an erase after write disable', ['06', '04', '20 000000']],
    ['a program with no data', ['06', '02 000001']],
    ['an erase with a short address', ['06', '20 0000']],
    ['an erase with a byte too many', ['06', '20 000000 00']],
    ['a chip erase with a byte too many', ['06', 'c7 00']],
    ['an unknown opcode', ['06', 'a7 000000']],
  ])('%s', (_, commands) => {
    const bus = pins('W25Q32JV', { contents: COUNTING });
    bus.send(...commands);
    expect(bus.busy()).toBe(false);
    bus.settle();
    expect(bus.at(0, 3)).toBe('000102');
    expect(bus.chip.counters.ignored).toEqual([bytes(commands.at(-1))[0]]);
  });

  test('a program that ends within a byte', () => {
    const bus = pins('W25Q32JV');
    bus.send('06');
    bus.ask('02 000000 00', 0, { dummy: 3 });
    bus.settle();
    expect(bus.at(0)).toBe('ff');
  });

  test('all but status reads while busy', () => {
    const bus = pins('W25Q32JV', { contents: COUNTING });
    bus.send('06', '20 001000', '06', '02 000001 00');
    expect([bus.ask('03 000000', 1), bus.ask('9f', 1), bus.ask('05', 1), bus.ask('35', 1)].join()).toBe('ff,ff,03,02');
    bus.settle();
    expect(bus.at(1)).toBe('01');
  });
});

test('a read runs from the last byte to the first, and unused address bits are ignored', () => {
  expect(pins('W25Q32JV', { contents: COUNTING }).ask('03 ffffff', 3)).toBe('ff0001');
});

test('status follows the clock within one cycle', () => {
  const bus = pins('W25Q32JV');
  bus.send('06', '02 000000 00');
  bus.chip.select();
  expect(hex(bus.chip.exchange(bytes('05 00')))).toBe('ff03');
  bus.chip.advance(700);
  expect(hex(bus.chip.exchange(bytes('00')))).toBe('00');
});

test('an entry with no times is busy all the same', () => {
  const bus = pins(norEntry());
  bus.send('06', '20 000000');
  bus.chip.advance(10_000);
  expect(bus.busy()).toBe(true);
  bus.chip.advance(1_000_000);
  expect(bus.busy()).toBe(false);
});

test('on an uneven map the address chooses the block size', () => {
  const erasers = [
    { opcode: 0x20, size: 4 * KiB, within: [{ offset: 0, length: 32 * KiB }] },
    { opcode: 0xd8, size: 8 * KiB, within: [{ offset: 0, length: 32 * KiB }] },
    { opcode: 0xd8, size: 32 * KiB, within: [{ offset: 32 * KiB, length: 32 * KiB }] },
    { opcode: 0xd8, size: 64 * KiB, within: [{ offset: 64 * KiB, length: 960 * KiB }] },
  ];
  const bus = pins(norEntry({ erasers }));
  bus.change('d8 003000', 'd8 00ffff', 'd8 02ffff', '20 007123', '20 008000');
  expect(bus.chip.counters.erases).toEqual([
    { offset: 0x2000, length: 0x2000 },
    { offset: 0x8000, length: 0x8000 },
    { offset: 0x20000, length: 0x10000 },
    { offset: 0x7000, length: 0x1000 },
  ]);
});

describe('parts without pages', () => {
  const sst = (programming) => pins(norEntry({ programming, registers: [statusRegister({ AAI: { bit: 6 } })] }));

  test('02h programs one byte', () => {
    const bus = sst('byte');
    bus.change('02 000010 1122');
    expect(bus.at(0x10, 2)).toBe('11ff');
  });

  test.each([
    ['aai-word', ['ad 0000ff 1122', 'ad 3344'], 0xfe],
    ['aai-byte', ['af 0000fe 11', 'af 22', 'af 33', 'af 44'], 0xfe],
  ])('%s runs on until write disable', (programming, commands, start) => {
    const bus = sst(programming);
    bus.send('06');
    for (const command of commands) {
      bus.send(command);
      bus.settle();
    }
    expect([bus.ask('05', 1), bus.ask('03 0000fe', 1)]).toEqual(['42', 'ff']);
    bus.send('04');
    expect([bus.ask('05', 1), bus.at(start, 5)]).toEqual(['00', '11223344ff']);
  });

  test('a run ends by itself at the top of the array', () => {
    const bus = sst('aai-word');
    bus.change('ad 0ffffe 1122');
    expect([bus.ask('05', 1), bus.at(0xffffe, 2)]).toEqual(['00', '1122']);
  });
});

test.each([
  [0x90, 'bf48', '90 000000'],
  [0xab, '1314', 'ab 000000'],
  [0x15, '1f60', '15'],
])('a part that predates 9Fh answers only command %i', (idCommand, jedecId, command) => {
  const bus = pins(norEntry({ idCommand, jedecId }));
  expect([bus.ask('9f', 3), bus.ask(command, 2)]).toEqual(['ffffff', jedecId]);
});
