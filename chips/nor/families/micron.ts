import { KiB, MHz, MiB } from '../../schema/common.js';
import type { NorTraits } from '../../schema/nor.js';
import type { Register } from '../../schema/registers.js';
import { bp3, busyAndLatch, erase4_32_64, erase4_64, erase64, type Families, fourBitRange, generic, lockedBySrwd, slowClock, statusRegister, with4ByteForms } from './common.js';

const status = statusRegister({ ...bp3, TB: { bit: 5 }, BP3: { bit: 6 } });
const flagStatus: Register = { name: 'FSR', read: 0x70, fields: { ADDRESSING: { bit: 0, access: 'status' } } };

const n25q: NorTraits = { ...generic, clock: { read: 54 * MHz, fast: 108 * MHz }, registers: [status], protection: lockedBySrwd({ ...fourBitRange, bottom: 'TB' }) };

// On most ordering options of the N25Q, 12h is a quad program, not a 4-byte one.
const n25q256: NorTraits = {
  ...n25q,
  registers: [status, flagStatus],
  addressing: { mode: { needsWriteEnable: true, flag: 'ADDRESSING' }, extendedAddress: { read: 0xc8, write: 0xc5 } },
  sfdp: { minorRevision: 0 },
};

const mt25q: NorTraits = { ...n25q, erasers: erase4_32_64, sfdp: { minorRevision: 6, alsoRevisions: [5] } };
const mt25q256: NorTraits = { ...n25q256, erasers: with4ByteForms(erase4_32_64), addressing: { ...n25q256.addressing, opcodes: true }, sfdp: mt25q.sfdp };
const mt35x: NorTraits = { ...mt25q256, erasers: with4ByteForms([...erase4_64.slice(0, 1), { opcode: 0xd8, size: 128 * KiB }]), addressing: { opcodes: true }, protection: undefined, sfdp: true };

/** A part of several dies has no chip erase, only a die erase, and needs its flag status register polled. */
function stacked(die: NorTraits, size: number): NorTraits {
  return { ...die, chipErase: undefined, dies: { size, erase: 0xc4 }, flagStatus: true };
}

export const micronFamilies: Families = {
  m45pe: { pageSize: 256, erasers: [{ opcode: 0xdb, size: 256 }, ...erase64], clock: slowClock, registers: [{ name: 'SR', read: 0x05, fields: busyAndLatch }], sfdp: false },
  n25q,
  n25q256,
  n25q512: stacked(n25q256, 32 * MiB),
  mt25q,
  mt25q256,
  mt25q01g: stacked(mt25q256, 64 * MiB),
  mt35x,
  mt35x01g: stacked(mt35x, 64 * MiB),
};
