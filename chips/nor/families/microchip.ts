import { KiB, MHz, micros, millis } from '../../schema/common.js';
import type { Eraser, NorTraits } from '../../schema/nor.js';
import type { RangeProtection } from '../../schema/protection.js';
import type { Register } from '../../schema/registers.js';
import { bp2, bp3, bp4, erase4_32, erase4_32_64, type Families, type Fields, fourBitRange, quarterRange, threeBitRange, unevenErasers, usualClock } from './common.js';

const busy: Fields = { BUSY: { bit: 0, access: 'status' }, WEL: { bit: 1, access: 'status' } };

/** The protection bits are volatile, and all set at power-up. 50h, which every one of these parts takes, opens the register. */
function lockedAtPowerUp(fields: Fields, range: RangeProtection): Pick<NorTraits, 'registers' | 'protection'> {
  const initial = (2 ** range.level.length - 1) << 2;
  return {
    registers: [{ name: 'SR', read: 0x05, volatileWrite: [{ enable: 0x50, opcode: 0x01 }], initial, fields: { ...busy, ...fields, BPL: { bit: 7 } } }],
    protection: { range, lockedAtPowerUp: true, registerLocks: { pin: { BPL: 1 } } },
  };
}

const aai: Fields = { AAI: { bit: 6, access: 'status' } };

const sst25vfB: NorTraits = {
  pageSize: 1,
  programming: 'aai-word',
  programTime: micros(7, 10),
  erasers: erase4_32_64.map((eraser) => ({ ...eraser, time: millis(18, 25) })),
  chipErase: { opcodes: [0x60, 0xc7], time: millis(35, 50) },
  clock: { read: 25 * MHz, fast: 50 * MHz },
  ...lockedAtPowerUp({ ...bp3, ...aai }, threeBitRange),
  sfdp: false,
};

const untimed = { programTime: undefined, erasers: erase4_32_64, chipErase: { opcodes: [0x60] } };
const sst25vf: NorTraits = { ...sst25vfB, ...untimed, programming: 'aai-byte', erasers: erase4_32, clock: { read: 20 * MHz }, ...lockedAtPowerUp({ ...bp2, ...aai }, quarterRange) };
const sst25wf: NorTraits = { ...sst25vfB, ...untimed, clock: { read: 20 * MHz, fast: 40 * MHz } };

/** D8h erases whichever block holds the address: 8 KiB at the ends, then 32 KiB, and 64 KiB in between. */
export function sst26Erasers(size: number): Eraser[] {
  const blocks = unevenErasers(0xd8, [
    [4, 8 * KiB],
    [1, 32 * KiB],
    [size / (64 * KiB) - 2, 64 * KiB],
    [1, 32 * KiB],
    [4, 8 * KiB],
  ]);
  return [{ opcode: 0x20, size: 4 * KiB }, ...blocks].map((eraser) => ({ ...eraser, time: millis(18, 25) }));
}

const sst26Registers: readonly Register[] = [
  { name: 'SR', read: 0x05, fields: { ...busy, WSE: { bit: 2, access: 'status' }, WSP: { bit: 3, access: 'status' }, WPLD: { bit: 4, access: 'status' }, SEC: { bit: 5, access: 'status' } } },
  { name: 'CR', read: 0x35, write: [{ enable: 0x06, opcode: 0x01, carries: ['SR', 'CR'] }], initial: 0x08, fields: { IOC: { bit: 1 }, BPNV: { bit: 3, access: 'fixed' }, WPEN: { bit: 7 } } },
];

export const microchipFamilies: Families = {
  sst25vf,
  'sst25vf-byte': { ...sst25vf, programming: 'byte' },
  'sst25vf-b': sst25vfB,
  sst25vf020b: { ...sst25vfB, ...lockedAtPowerUp({ ...bp2, ...aai }, quarterRange) },
  sst25vf064c: { ...untimed, pageSize: 256, clock: usualClock, ...lockedAtPowerUp(bp4, fourBitRange), sfdp: false },
  sst25wf,
  'sst25wf-small': { ...sst25wf, erasers: erase4_32, ...lockedAtPowerUp({ ...bp2, ...aai }, quarterRange) },
  // Each entry gives the erasers for its size.
  sst26: {
    pageSize: 256,
    programTime: micros(1000, 1500),
    erasers: [{ opcode: 0x20, size: 4 * KiB }],
    chipErase: { opcodes: [0xc7], time: millis(35, 50) },
    clock: { read: 40 * MHz, fast: 80 * MHz },
    registers: sst26Registers,
    protection: { lockRegister: { read: 0x72, write: 0x42, unlockAll: 0x98 } },
    sfdp: true,
  },
};
