import { KiB, MHz, micros, millis } from '../../schema/common.js';
import type { IoRead } from '../../schema/nor-features.js';
import type { NorTraits } from '../../schema/nor.js';
import type { Register } from '../../schema/registers.js';

export const issiStatus: Register = {
  name: 'SR',
  read: 0x05,
  write: [{ enable: 0x06, opcode: 0x01 }],
  fields: { WIP: { bit: 0, access: 'status' }, WEL: { bit: 1, access: 'status' }, BP0: { bit: 2 }, BP1: { bit: 3 }, BP2: { bit: 4 }, BP3: { bit: 5 }, QE: { bit: 6 }, SRWD: { bit: 7 } },
};

export const issiFunction: Register = {
  name: 'FR',
  read: 0x48,
  write: [{ enable: 0x06, opcode: 0x42 }],
  fields: {
    RESET_DISABLE: { bit: 0, access: 'one-time' },
    TBS: { bit: 1, access: 'one-time' },
    PSUS: { bit: 2, access: 'status' },
    ESUS: { bit: 3, access: 'status' },
    IRL0: { bit: 4, access: 'one-time' },
    IRL1: { bit: 5, access: 'one-time' },
    IRL2: { bit: 6, access: 'one-time' },
    IRL3: { bit: 7, access: 'one-time' },
  },
};

const readRegister: Register = {
  name: 'RR',
  read: 0x61,
  write: [{ enable: 0x06, opcode: 0x65 }],
  volatileWrite: [{ opcode: 0xc0 }, { opcode: 0x63 }],
  readsLasting: true,
  bitPrefix: 'P',
  fields: { BURST_LENGTH: { bit: 0, width: 2 }, WRAP_ENABLE: { bit: 2 }, DUMMY_CYCLES: { bit: 3, width: 4 }, 'HOLD/RESET': { bit: 7 } },
};

// The error bits and 82h belong to later revisions of the part. On earlier ones, bits 4:0 are reserved and read as ones.
const extendedReadRegister: Register = {
  name: 'ERR',
  read: 0x81,
  write: [{ enable: 0x06, opcode: 0x85 }],
  volatileWrite: [{ opcode: 0x83 }],
  readsLasting: true,
  bitPrefix: 'EB',
  initial: 0xf0,
  fields: { PROT_E: { bit: 1, access: 'status' }, P_ERR: { bit: 2, access: 'status' }, E_ERR: { bit: 3, access: 'status' }, ODS0: { bit: 5 }, ODS1: { bit: 6 }, ODS2: { bit: 7 } },
};

const autoBootRegister: Register = {
  name: 'ABR',
  read: 0x14,
  bytes: 4,
  write: [{ enable: 0x06, opcode: 0x15 }],
  fields: { ABE: { bit: 0 }, ABSD: { bit: 1, width: 4 }, ABSA: { bit: 5, width: 19 } },
};

const dtr = { maxClock: 66 * MHz };
const reads: readonly IoRead[] = [
  { mode: '1-1-2', opcode: 0x3b, dummyClocks: 8 },
  { mode: '1-2-2', opcode: 0xbb, dummyClocks: 4, modeBits: true, maxClock: 115 * MHz },
  { mode: '1-1-4', opcode: 0x6b, dummyClocks: 8 },
  { mode: '1-4-4', opcode: 0xeb, dummyClocks: 6, modeBits: true, maxClock: 104 * MHz },
  { mode: '4-4-4', opcode: 0x0b, dummyClocks: 6, maxClock: 104 * MHz },
  { mode: '4-4-4', opcode: 0xeb, dummyClocks: 6, modeBits: true, maxClock: 104 * MHz },
  { mode: '1-1-1-dtr', opcode: 0x0d, dummyClocks: 8, ...dtr },
  { mode: '1-2-2-dtr', opcode: 0xbd, dummyClocks: 4, modeBits: true, ...dtr },
  { mode: '1-4-4-dtr', opcode: 0xed, dummyClocks: 6, modeBits: true, ...dtr },
  { mode: '4-4-4-dtr', opcode: 0x0d, dummyClocks: 6, ...dtr },
  { mode: '4-4-4-dtr', opcode: 0xed, dummyClocks: 6, modeBits: true, ...dtr },
];

export const is25wp128: NorTraits = {
  pageSize: 256,
  programTime: micros(200, 800),
  erasers: [
    { opcode: 0x20, alsoOpcodes: [0xd7], size: 4 * KiB, time: millis(70, 300) },
    { opcode: 0x52, size: 32 * KiB, time: millis(100, 500) },
    { opcode: 0xd8, size: 64 * KiB, time: millis(150, 1000) },
  ],
  chipErase: { opcodes: [0xc7, 0x60], time: millis(30_000, 90_000) },
  clock: { read: 50 * MHz, fast: 133 * MHz },
  registers: [issiStatus, issiFunction, readRegister, extendedReadRegister, autoBootRegister],
  registerWriteTime: millis(2, 15),
  errorFlags: { fields: ['PROT_E', 'P_ERR', 'E_ERR'], clear: 0x82 },
  protection: {
    range: { level: ['BP0', 'BP1', 'BP2', 'BP3'], smallest: 64 * KiB, bottom: 'TBS' },
    registerLocks: { pin: { SRWD: 1 }, pinDisabledBy: 'QE', holds: ['SR'] },
    sectorUnlock: { sectorSize: 4 * KiB, unlock: 0x26, lock: 0x24 },
  },
  otp: { read: 0x68, program: 0x62, erase: 0x64, size: 256, regions: [0, 1, 2, 3].map((number) => ({ number, address: number * 0x1000, lock: `IRL${number}` })) },
  uniqueId: { opcode: 0x4b, length: 16 },
  power: { down: { enter: 3, leave: 15 }, reset: 100 },
  suspend: { suspend: [0x75, 0xb0], resume: [0x7a, 0x30], latency: 100, eraseFlag: 'ESUS', programFlag: 'PSUS' },
  io: {
    reads: reads.map((read) => ({ ...read, wraps: true })),
    programs: [
      { mode: '1-1-4', opcode: 0x32 },
      { mode: '1-1-4', opcode: 0x38 },
    ],
    quadEnable: 'QE',
    qpi: { enter: 0x35, exit: 0xf5, ignoresQuadEnable: true, jedecId: 0xaf },
    dummyField: 'DUMMY_CYCLES',
    wrap: { enable: 'WRAP_ENABLE', length: 'BURST_LENGTH' },
  },
  sfdp: true,
};

export const issiSheetFamilies: Readonly<Record<string, NorTraits>> = { is25wp128 };
