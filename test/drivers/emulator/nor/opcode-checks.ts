import { expect } from 'vitest';
import { bytes } from '../pins.js';

// What each opcode must do, from the datasheets' instruction descriptions. A check gets a chip that holds COUNTING,
// with QE set and in SPI or QPI mode, and the part's figures from its sheet.

const inQpi = (bus) => bus.mode === '4-4-4';

function expectBusyFor(bus, micros) {
  bus.chip.advance(micros - 1);
  expect(bus.busy()).toBe(true);
  bus.chip.advance(1);
  expect(bus.busy()).toBe(false);
  expect(bus.chip.field('WEL')).toBe(0);
}

function read(bus, part, opcode) {
  const [mode, dummy] = (inQpi(bus) ? part.qpiReads : part.reads)[opcode];
  expect(bus.ask(`${opcode} 000120`, 3, { mode, dummy })).toBe('202122');
  expect(bus.ask(`${opcode} 000120`, 3, { mode, dummy: dummy + 1 })).not.toBe('202122');
}

function program(mode?) {
  return (bus, part, opcode) => {
    bus.send('06');
    bus.ask(`${opcode} 0001f3`, 0, { mode, write: '5a0f' });
    expectBusyFor(bus, part.programMicros);
    expect(bus.at(0x1f2, 4)).toBe('f25204f5');
  };
}

function erase(size) {
  return (bus, part, opcode) => {
    bus.chip.poke(0x1ffff, new Uint8Array(size + 2));
    bus.send('06', `${opcode} 020abc`);
    expectBusyFor(bus, part.eraseMillis[size] * 1000);
    expect(bus.at(0x1ffff, size + 2)).toBe(`00${'ff'.repeat(size)}00`);
  };
}

function chipErase(bus, part, opcode) {
  bus.chip.poke(part.size - 1, bytes('00'));
  bus.send('06', opcode);
  expectBusyFor(bus, part.chipEraseSeconds * 1e6);
  expect(bus.at(0) + bus.at(part.size - 1)).toBe('ffff');
}

function readsField(field, value, reply) {
  return (bus, part, opcode) => {
    bus.change(value);
    expect(bus.chip.field(field)).toBe(1);
    expect(bus.ask(opcode, reply.length / 2)).toBe(reply);
  };
}

function writesField(field, value, lasting = true) {
  return (bus, part, opcode) => {
    expect(bus.chip.field(field)).toBe(0);
    if (lasting) bus.change(`${opcode} ${value}`);
    else bus.send(`${opcode} ${value}`);
    expect(bus.chip.field(field)).toBe(1);
    bus.chip.powerCycle();
    expect(bus.chip.field(field)).toBe(Number(lasting));
  };
}

function suspendAndResume(suspend, resume, flag) {
  return (bus) => {
    bus.send('06', '20 000000', suspend);
    bus.settle();
    expect([bus.busy(), bus.chip.field(flag)]).toEqual([false, 1]);
    expect(bus.at(0, 256)).not.toBe('ff'.repeat(256));
    bus.send(resume);
    expect([bus.busy(), bus.chip.field(flag)]).toEqual([true, 0]);
    bus.settle();
    expect(bus.at(0, 256)).toBe('ff'.repeat(256));
  };
}

function sleepAndWake(bus, part) {
  bus.send('b9');
  bus.settle();
  expect(bus.ask('9f', 3) + bus.ask('05', 1)).toBe('ffffffff');
  expect(bus.ask('ab 000000', 2)).toBe(part.deviceId.repeat(2));
  expect(bus.ask('9f', 3)).toBe('ffffff');
  bus.chip.advance(30);
  expect(bus.ask('9f', 3)).toBe(part.id);
}

function reset(bus, part) {
  bus.send('06', '99');
  expect(bus.chip.field('WEL')).toBe(1);
  bus.send('66', '99');
  bus.mode = '1-1-1';
  expect(bus.ask('9f', 3)).toBe('ffffff');
  bus.chip.advance(100);
  expect([bus.ask('9f', 3), bus.chip.field('WEL')]).toEqual([part.id, 0]);
}

function otp(readOpcode, programOpcode, eraseOpcode) {
  return (bus) => {
    const contents = () => bus.ask(`${readOpcode} 0020fe`, 2, { dummy: inQpi(bus) ? 6 : 8 });
    bus.change(`${programOpcode} 0020fe 12f4`, `${programOpcode} 0020ff 3f`);
    expect([contents(), bus.at(0x20fe)]).toEqual(['1234', 'ff']);
    bus.change(`${eraseOpcode} 002000`);
    expect(contents()).toBe('ffff');
  };
}

function enterQpi(bus, part, opcode) {
  bus.send(opcode);
  expect(bus.ask('9f', 3, { mode: '4-4-4' })).toBe(part.id);
  expect(bus.ask('9f', 3)).not.toBe(part.id);
}

function exitQpi(bus, part, opcode) {
  bus.send(opcode);
  expect(bus.ask('9f', 3, { mode: '1-1-1' })).toBe(part.id);
}

function latch(bus) {
  bus.send('06');
  expect(bus.chip.field('WEL')).toBe(1);
  bus.send('04');
  expect(bus.chip.field('WEL')).toBe(0);
}

const jedecId = (bus, part, opcode) => expect(bus.ask(opcode, 3)).toBe(part.id);

function legacyId(mode?, dummy = 0) {
  return (bus, { id, deviceId }, opcode) => {
    expect(bus.ask(`${opcode} 000000`, 4, { mode, dummy })).toBe((id.slice(0, 2) + deviceId).repeat(2));
    expect(bus.ask(`${opcode} 000001`, 2, { mode, dummy })).toBe(deviceId + id.slice(0, 2));
  };
}

function blockLocks(bus) {
  const state = () => [bus.ask('3d 012345', 1), bus.takesProgram(0x12345), bus.takesProgram(0x20000)];
  bus.change('11 04');
  expect(state()).toEqual(['01', false, false]);
  bus.change('39 01ffff');
  expect(state()).toEqual(['00', true, false]);
  bus.change('98');
  expect(state()).toEqual(['00', true, true]);
  bus.change('36 010000');
  expect(state()).toEqual(['01', false, true]);
  bus.change('7e');
  expect(state()).toEqual(['01', false, false]);
}

function sectorUnlock(bus) {
  bus.change('01 7c');
  bus.send('26 003abc');
  expect([0x2fff, 0x3000, 0x3fff, 0x4000].map(bus.takesProgram)).toEqual([false, true, true, false]);
  bus.send('24');
  expect(bus.takesProgram(0x3000)).toBe(false);
}

function wrapRead(bus, part, opcode) {
  const [mode, dummy] = part.qpiReads[opcode];
  expect(bus.ask(`${opcode} 000026`, 4, { mode, dummy })).toBe('26272021');
  bus.send('c0 01');
  expect(bus.ask(`${opcode} 00002e`, 4, { mode, dummy })).toBe('2e2f2021');
}

function rpmc(bus) {
  expect(bus.ask('96 00', 1)).toBe('00');
  bus.send('9b 04 00 00');
  bus.settle();
  expect(bus.ask('96 00', 1)).toBe('04');
}

const each = (opcodes, check) => Object.fromEntries(opcodes.split(' ').map((opcode) => [opcode, check]));

const common = {
  ...each('03 0b 3b bb 6b eb e7 e3 0d bd ed', read),
  ...each('06 04', latch),
  ...each('c7 60', chipErase),
  ...each('b9 ab', sleepAndWake),
  ...each('66 99', reset),
  ...each('9f af', jedecId),
  ...each('20 d7', erase(4096)),
  '52': erase(32768),
  d8: erase(65536),
  '02': program(),
  '32': program('1-1-4'),
  '90': legacyId(),
  '01': writesField('BP0', '44'),
  '05': readsField('BP1', '01 48', '4848'),
  '5a': (bus) => expect(bus.ask('5a 000000', 4, { dummy: inQpi(bus) ? 6 : 8 })).toBe('53464450'),
  '4b': (bus, part) => expect(bus.ask('4b 000000', 8, { dummy: inQpi(bus) ? 6 : 8 })).toBe(part.uniqueId),
};

export const winbondChecks = {
  ...common,
  ...each('75 7a', suspendAndResume('75', '7a', 'SUS')),
  ...each('48 42 44', otp('48', '42', '44')),
  ...each('36 39 3d 7e 98', blockLocks),
  ...each('0c 0e', wrapRead),
  ...each('9b 96', rpmc),
  '31': writesField('CMP', '42'),
  '11': writesField('DRV0', '20'),
  '15': readsField('DRV1', '11 40', '4040'),
  '92': legacyId('1-2-2', 4),
  '94': legacyId('1-4-4', 6),
  '38': enterQpi,
  ff: exitQpi,
  '35'(bus, part) {
    readsField('CMP', '31 46', part.sr2WithCmp)(bus, part, '35');
  },
  '50'(bus, part) {
    bus.send('50');
    writesField('BP0', '04', false)(bus, part, '01');
  },
  '77'(bus) {
    const burst = () => bus.ask('eb 00003e', 4, { mode: '1-4-4', dummy: 6 });
    bus.ask('77 000000 40', 0, { mode: '1-4-4' });
    expect(burst()).toBe('3e3f2021');
    bus.ask('77 000000 50', 0, { mode: '1-4-4' });
    expect(burst()).toBe('3e3f4041');
  },
  c0(bus) {
    bus.send('c0 30');
    expect(bus.ask('eb 000020', 2, { mode: inQpi(bus) ? '4-4-4' : '1-4-4', dummy: 8 })).toBe('2021');
  },
};

export const issiChecks = {
  ...common,
  ...each('75 7a', suspendAndResume('75', '7a', 'ESUS')),
  ...each('b0 30', suspendAndResume('b0', '30', 'ESUS')),
  ...each('68 62 64', otp('68', '62', '64')),
  ...each('26 24', sectorUnlock),
  ...each('c0 63', writesField('WRAP_ENABLE', '04', false)),
  '38': program('1-1-4'),
  '35': enterQpi,
  f5: exitQpi,
  '42': writesField('TBS', '02'),
  '48': readsField('IRL0', '42 10', '10'),
  '65': writesField('WRAP_ENABLE', '04'),
  '61': readsField('HOLD/RESET', '65 81', '81'),
  '85': writesField('ODS0', '20'),
  '83': writesField('ODS0', '20', false),
  '81': readsField('ODS1', '85 40', '50'),
  '15': writesField('ABE', '01000000'),
  '14': readsField('ABSA', '15 22000000', '22000000'),
  '00'(bus) {
    bus.send('06', '66', '00', '99');
    expect(bus.chip.field('WEL')).toBe(1);
  },
};
