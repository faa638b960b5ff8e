import { describe, expect, test } from 'vitest';
import { bytes, norEntry, pins, statusRegister } from '../pins.js';

const MiB = 1 << 20;

function large(addressing, traits = {}, options = {}) {
  const registers = [
    statusRegister(),
    {
      name: 'SR3',
      read: 0x15,
      write: [{ enable: 0x06, opcode: 0x11 }],
      fields: { ADS: { bit: 0, access: 'status' }, ADP: { bit: 1 } },
    },
  ];
  const erasers = [{ opcode: 0x20, opcode4: addressing.opcodes ? 0x21 : undefined, size: 4096 }];
  const bus = pins(norEntry({ size: 256 * MiB, addressing, registers, erasers, ...traits }), options);
  bus.chip.poke(0x10, bytes('11'));
  bus.chip.poke(0x3000010, bytes('33'));
  return bus;
}

test('4-byte opcodes reach the top from 3-byte mode', () => {
  const bus = large({ opcodes: true });
  bus.change('12 0fffffff 5a', '21 03000000');
  expect([bus.ask('13 0fffffff', 1), bus.ask('0c 0fffffff 00', 1), bus.at(0x3000010)]).toEqual(['5a', '5a', 'ff']);
  expect(bus.ask('03 000010', 1)).toBe('11');
});

describe('4-byte mode', () => {
  test('is entered by B7h, shown, and left by E9h', () => {
    const bus = large({ mode: { flag: 'ADS' } });
    bus.send('b7');
    expect([bus.ask('15', 1), bus.ask('03 03000010', 1)]).toEqual(['01', '33']);
    bus.send('e9');
    expect([bus.ask('15', 1), bus.ask('03 000010', 1)]).toEqual(['00', '11']);
  });

  test('needs a write enable where the entry says so', () => {
    const bus = large({ mode: { flag: 'ADS', needsWriteEnable: true } });
    bus.send('b7');
    expect(bus.ask('15', 1)).toBe('00');
    bus.change('b7');
    expect(bus.ask('15', 1)).toBe('01');
  });

  test('is lost at power-off, unless ADP is set', () => {
    const bus = large({ mode: { flag: 'ADS' } }, {}, { fourByte: true });
    expect(bus.ask('15', 1)).toBe('01');
    bus.chip.powerCycle();
    expect(bus.ask('15', 1)).toBe('00');
    bus.change('11 02');
    bus.chip.powerCycle();
    expect(bus.ask('15', 1)).toBe('03');
  });

  test('is the only one on some parts', () => {
    expect(large({ always4: true }).ask('03 03000010', 1)).toBe('33');
  });
});

describe('the extended address register', () => {
  const winbondStyle = { mode: {}, extendedAddress: { read: 0xc8, write: 0xc5 } };

  test('gives the top byte, after a write enable', () => {
    const bus = large(winbondStyle);
    bus.send('c5 03');
    expect(bus.ask('03 000010', 1)).toBe('11');
    bus.change('c5 03');
    expect([bus.ask('c8', 1), bus.ask('03 000010', 1)]).toEqual(['03', '33']);
  });

  test('follows the addresses used in 4-byte mode', () => {
    const bus = large(winbondStyle);
    bus.send('b7', '03 03000000', 'e9');
    expect(bus.ask('c8', 1)).toBe('03');
  });

  test('as a bank register, holds the mode too', () => {
    const bus = large({ extendedAddress: { read: 0x16, write: 0x17, modeBit: 7 } });
    bus.send('17 80');
    expect([bus.ask('03 03000010', 1), bus.ask('16', 1)]).toEqual(['33', '80']);
  });
});

describe('several dies in one address space', () => {
  test('a read wraps at the end of its die, and a die erase spares the others', () => {
    const bus = large({ always4: true }, { dies: { size: 32 * MiB, erase: 0xc4 } });
    expect(bus.ask('03 01ffffff', 18).slice(-2)).toBe('11');
    bus.change('c4 02345678');
    expect([bus.at(0x10), bus.at(0x3000010)]).toEqual(['11', 'ff']);
  });

  test('a part with flag status takes no more work until that has been read', () => {
    const bus = large({ always4: true }, { flagStatus: true });
    bus.send('06', '02 00000000 00');
    expect(bus.ask('70', 1)).toBe('00');
    bus.settle();
    bus.change('02 00000001 00');
    expect([bus.at(0, 2), bus.ask('70', 1)]).toEqual(['00ff', '80']);
    bus.change('02 00000001 00');
    expect(bus.at(0, 2)).toBe('0000');
  });

  test('status shows the selected die, and one die ends a chip erase before the other', () => {
    const chipErase = { opcodes: [0xc7], time: { typical: 1000, max: 2000 } };
    const bus = large({ always4: true }, { dies: { size: 128 * MiB, select: 0xc2 }, chipErase });
    const busyDies = () => ['00', '01'].map((die) => (bus.send(`c2 ${die}`), bus.busy()));
    bus.send('06', '20 08000000');
    expect(busyDies()).toEqual([false, true]);
    bus.settle();
    bus.send('06', 'c7');
    expect(busyDies()).toEqual([true, true]);
    bus.chip.advance(999);
    expect(busyDies()).toEqual([false, true]);
  });
});
