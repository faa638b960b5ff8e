import { KiB, MHz } from '../../schema/common.js';
import type { NorTraits } from '../../schema/nor.js';
import type { ProtectionScheme } from '../../schema/protection.js';
import type { Register } from '../../schema/registers.js';
import { bp4, erase4_32_64, type Families, type Fields, fourBitRange, levelTable, lockedBySrwd, plain, slowClock, statusRegister, with4ByteForms } from './common.js';

// 35h puts these parts into QPI mode, so no register here is read with it.
const status = statusRegister({ ...bp4, QE: { bit: 6 } });
const registerLocks = { pin: { SRWD: 1 }, pinDisabledBy: 'QE' };

/** It has no write opcode of its own: its value follows the status register's. */
function configuration(fields: Fields): Register {
  return { name: 'CR', read: 0x15, write: [{ enable: 0x06, opcode: 0x01, carries: ['SR', 'CR'] }], initial: 0x07, fields: { TB: { bit: 3, access: 'one-time' }, ...fields } };
}

/** Levels 1 to 7 double from the top, starting at `smallest`. Levels 8 to 15 protect what those leave open, in reverse order. */
export function topThenBottom(size: number, smallest = 64 * KiB): ProtectionScheme {
  const top = [0, 1, 2, 3, 4, 5, 6, 7].map((level) => (level === 0 ? 0 : Math.min(size, smallest << (level - 1))));
  const bottom = top.map((length) => (length % size === 0 ? size : length - size)).reverse();
  return levelTable([...top, ...bottom]);
}

const mx25lE: NorTraits = {
  ...plain,
  erasers: erase4_32_64,
  chipErase: { opcodes: [0xc7, 0x60] },
  registers: [status],
  protection: { range: { ...fourBitRange, smallest: 128 * KiB }, registerLocks },
};
const mx25lF: NorTraits = { ...mx25lE, registers: [status, configuration({})], protection: { range: { ...fourBitRange, bottom: 'TB' }, registerLocks }, sfdp: true };

export const macronixFamilies: Families = {
  'mx25l-first': { ...plain, erasers: [{ opcode: 0xd8, alsoOpcodes: [0x20], size: 64 * KiB }], clock: slowClock, registers: [statusRegister(bp4)], sfdp: false },
  'mx25l-d': { ...plain, registers: [statusRegister(bp4)], protection: lockedBySrwd(fourBitRange) },
  'mx25l-e': mx25lE,
  'mx25l-f': mx25lF,
  // In its low-power mode, every read is limited to 33 MHz.
  mx25r: { ...mx25lF, clock: { read: 33 * MHz, fast: 33 * MHz } },
  'mx25l-f-4byte': {
    ...mx25lF,
    erasers: with4ByteForms(erase4_32_64),
    addressing: { opcodes: true, mode: { flag: '4BYTE' }, extendedAddress: { read: 0xc8, write: 0xc5 } },
    registers: [status, configuration({ '4BYTE': { bit: 5, access: 'status' } })],
  },
  'mx25l-e-4byte': { ...mx25lE, addressing: { mode: { flag: '4BYTE' } }, registers: [status, { name: 'SCUR', read: 0x2b, fields: { '4BYTE': { bit: 2, access: 'status' } } }] },
};
