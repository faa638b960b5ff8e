import { describe, expect, test } from 'vitest';
import { COUNTING, hex, pins } from '../pins.js';

const quad = (name) => pins(name, { contents: COUNTING, fields: { QE: 1 } });

describe('a host out of step gets what the lines carry', () => {
  test.each([
    ['one dummy clock short', '0b 000081', { dummy: 7 }, 'c0c1'],
    ['one dummy clock over', '0b 000081', { dummy: 9 }, '0305'],
    ['a quad read one clock short', 'eb 000081', { mode: '1-4-4', dummy: 5 }, 'f818'],
    ['IO1 alone of a dual read', '3b 000081', { dummy: 8 }, '8998'],
    ['both lines of a single-line read', '0b 000081', { mode: '1-1-2', dummy: 8 }, 'd557'],
  ])('%s', (_, command, options, reply) => {
    expect(quad('W25Q32JV').ask(command, 2, options)).toBe(reply);
  });
});

test('without QE, quad commands and QPI are ignored', () => {
  const bus = pins('W25Q128FW', { contents: COUNTING });
  bus.send('38');
  expect([bus.ask('6b 000000', 1, { mode: '1-1-4', dummy: 8 }), bus.ask('9f', 3)]).toEqual(['ff', 'ef6018']);
});

test('35h loses an ISSI part to a single-line host, QE or not', () => {
  const bus = pins('IS25WP128');
  bus.ask('35', 1);
  expect(bus.ask('9f', 3)).toBe('9d7018');
  bus.send('35');
  expect(bus.ask('9f', 3)).toBe('ffffff');
});

test('FFh on one line ends QPI mode on a Winbond part', () => {
  const bus = quad('W25Q128FW');
  bus.send('38', 'ff');
  expect(bus.ask('9f', 3)).toBe('ef6018');
});

test('word reads drop the low address bits', () => {
  expect(quad('W25Q128FW').ask('e3 00002f', 1, { mode: '1-4-4', dummy: 2 })).toBe('20');
});

describe('continuous read mode', () => {
  const options = { mode: '1-4-4', dummy: 4 };

  test('leaves out the opcode until other mode bits come', () => {
    const bus = quad('W25Q128FW');
    bus.ask('eb 000000 a0', 1, options);
    expect(bus.ask('000040 a0', 1, { ...options, opcode: false })).toBe('40');
    expect(bus.ask('000050 f0', 1, { ...options, opcode: false })).toBe('50');
    expect(bus.ask('9f', 3)).toBe('ef6018');
  });

  test('ends with FFh on one line', () => {
    const bus = quad('W25Q128FW');
    bus.ask('eb 000000 a0', 1, options);
    bus.send('ff');
    expect(bus.ask('9f', 3)).toBe('ef6018');
  });
});

test('AutoBoot streams from its address in the first cycle after power-up', () => {
  const bus = pins('IS25WP128', { contents: COUNTING });
  bus.change('15 41000000');
  bus.chip.powerCycle();
  expect([bus.ask('9f', 3), bus.ask('9f', 3)]).toEqual(['404142', '9d7018']);
});

describe('suspend', () => {
  function suspendedErase() {
    const bus = quad('W25Q32JV');
    bus.send('06', '20 001000');
    bus.chip.advance(40_000);
    bus.send('75');
    expect(bus.busy()).toBe(true);
    bus.chip.advance(20);
    return bus;
  }

  test('of an erase allows reads and programs, but no erase or register write', () => {
    const bus = suspendedErase();
    bus.change('02 000003 01', '20 000000', '01 1c');
    expect([bus.ask('03 000002', 2), bus.chip.field('BP0'), bus.chip.field('SUS')]).toEqual(['0201', 0, 1]);
  });

  test('keeps the time that is left', () => {
    const bus = suspendedErase();
    bus.settle();
    bus.send('7a');
    bus.chip.advance(4999);
    expect(bus.busy()).toBe(true);
    bus.chip.advance(1);
    expect(bus.busy()).toBe(false);
  });

  test('of a program has its own flag on an ISSI part, and allows no other program', () => {
    const bus = pins('IS25WP128');
    bus.send('06', '02 000000 00', '75');
    bus.settle();
    expect([bus.ask('48', 1), bus.takesProgram(0x1000)]).toEqual(['04', false]);
  });

  test('is ignored during a chip erase, and when idle', () => {
    const bus = quad('W25Q32JV');
    bus.send('75', '7a', '06', 'c7', '75');
    expect(bus.chip.counters.ignored).toEqual([0x75, 0x7a, 0x75]);
  });
});

test('a reset leaves an erase half done', () => {
  const bus = pins('W25Q32JV', { contents: new Uint8Array(4096) });
  bus.send('06', '20 000000', '66', '99');
  bus.settle();
  expect(new Set(bus.chip.peek(0, 4096)).size).toBeGreaterThan(100);
  expect(hex(bus.chip.peek(4096, 1))).toBe('ff');
});
