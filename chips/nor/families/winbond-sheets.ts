import { KiB, MHz, micros, millis } from '../../schema/common.js';
import type { IoRead, MultiIo, NorOtp } from '../../schema/nor-features.js';
import type { Eraser, NorTraits } from '../../schema/nor.js';
import type { BlockLocks, RangeProtection, RegisterLocks } from '../../schema/protection.js';
import type { Register, RegisterWrite } from '../../schema/registers.js';

type Fields = Register['fields'];
type Times = readonly [typicalMillis: number, maxMillis: number];

/** A status register that takes each form after 06h for good, or after 50h until power-off. */
export function winbondRegister(name: string, read: number, forms: readonly RegisterWrite[], fields: Fields, initial = 0): Register {
  const after = (enable: number): RegisterWrite[] => forms.map((form) => ({ enable, ...form }));
  return { name, read, write: after(0x06), volatileWrite: after(0x50), initial, fields };
}

function winbondErasers(sector: Times, halfBlock: Times, block: Times): Eraser[] {
  return [
    { opcode: 0x20, size: 4 * KiB, time: millis(...sector) },
    { opcode: 0x52, size: 32 * KiB, time: millis(...halfBlock) },
    { opcode: 0xd8, size: 64 * KiB, time: millis(...block) },
  ];
}

/** Each lacks the lock bit, whose name varies: bit 7 of SR1 and bit 0 of SR2. */
export const winbondSr1Fields: Fields = {
  BUSY: { bit: 0, access: 'status' },
  WEL: { bit: 1, access: 'status' },
  BP0: { bit: 2 },
  BP1: { bit: 3 },
  BP2: { bit: 4 },
  TB: { bit: 5 },
  SEC: { bit: 6 },
};
export const winbondSr2Fields: Fields = {
  QE: { bit: 1 },
  LB1: { bit: 3, access: 'one-time' },
  LB2: { bit: 4, access: 'one-time' },
  LB3: { bit: 5, access: 'one-time' },
  CMP: { bit: 6 },
  SUS: { bit: 7, access: 'status' },
};

const driveStrength: Fields = { DRV0: { bit: 5 }, DRV1: { bit: 6 } };
const bothRegisters: RegisterWrite = { opcode: 0x01, carries: ['SR1', 'SR2'] };

/** SR1 to SR3 of the parts that also take 01h with two bytes. */
export function winbondRegisters(sr1: Fields, sr2: Fields, sr3: Fields, initial: { readonly sr2: number; readonly sr3: number }): Register[] {
  return [
    winbondRegister('SR1', 0x05, [{ opcode: 0x01 }, bothRegisters], sr1),
    winbondRegister('SR2', 0x35, [{ opcode: 0x31 }, bothRegisters], sr2, initial.sr2),
    winbondRegister('SR3', 0x15, [{ opcode: 0x11 }], sr3, initial.sr3),
  ];
}

export const winbondRange: RangeProtection = {
  level: ['BP0', 'BP1', 'BP2'],
  smallest: 64 * KiB,
  divisor: 64,
  bottom: 'TB',
  sectors: { field: 'SEC', lengths: [0, 4 * KiB, 8 * KiB, 16 * KiB, 32 * KiB, 32 * KiB, 32 * KiB, 'all'] },
  complement: 'CMP',
};

export const winbondBlockLocks: BlockLocks = { enabledBy: 'WPS', blockSize: 64 * KiB, edgeSectorSize: 4 * KiB, lock: 0x36, unlock: 0x39, read: 0x3d, lockAll: 0x7e, unlockAll: 0x98 };

/** The JV sheets speak of a permanent lock but withhold its command sequence. */
export const srlLocks: RegisterLocks = { pin: { SRP: 1 }, power: { SRL: 1 }, pinDisabledBy: 'QE' };
export const srpLocks: RegisterLocks = { pin: { SRP1: 0, SRP0: 1 }, power: { SRP1: 1, SRP0: 0 }, permanent: { SRP1: 1, SRP0: 1 }, pinDisabledBy: 'QE' };

export const winbondOtp: NorOtp = {
  read: 0x48,
  program: 0x42,
  erase: 0x44,
  size: 256,
  regions: [1, 2, 3].map((number) => ({ number, address: number * 0x1000, lock: `LB${number}` })),
};

const dualOutput: IoRead = { mode: '1-1-2', opcode: 0x3b, dummyClocks: 8 };
const dualIo: IoRead = { mode: '1-2-2', opcode: 0xbb, dummyClocks: 4, modeBits: true };
const quadOutput: IoRead = { mode: '1-1-4', opcode: 0x6b, dummyClocks: 8 };
const quadIo: IoRead = { mode: '1-4-4', opcode: 0xeb, dummyClocks: 6, modeBits: true, wraps: true };

const winbondIo: MultiIo = {
  reads: [dualOutput, dualIo, quadOutput, quadIo],
  programs: [{ mode: '1-1-4', opcode: 0x32 }],
  quadEnable: 'QE',
  wrap: { opcode: 0x77 },
  idReads: [
    { mode: '1-2-2', opcode: 0x92, dummyClocks: 4, modeBits: true },
    { mode: '1-4-4', opcode: 0x94, dummyClocks: 6, modeBits: true },
  ],
};

const jvSr1: Fields = { ...winbondSr1Fields, SRP: { bit: 7 } };
const jvSr2: Fields = { SRL: { bit: 0 }, ...winbondSr2Fields };
const jvSr3: Fields = { WPS: { bit: 2 }, ...driveStrength };
const suspend = { suspend: [0x75], resume: [0x7a], latency: 20, eraseFlag: 'SUS', programFlag: 'SUS' };

export const w25q32jv: NorTraits = {
  pageSize: 256,
  programTime: micros(700, 3000),
  erasers: winbondErasers([45, 400], [120, 1600], [150, 2000]),
  chipErase: { opcodes: [0xc7, 0x60], time: millis(10_000, 50_000) },
  clock: { read: 50 * MHz, fast: 104 * MHz },
  // Only some ordering options fix QE at 1, and the ID does not tell which, so reading back has to.
  registers: winbondRegisters(jvSr1, jvSr2, jvSr3, { sr2: 0x02, sr3: 0x60 }),
  registerWriteTime: millis(10, 15),
  protection: { range: winbondRange, registerLocks: srlLocks, blockLocks: winbondBlockLocks },
  otp: winbondOtp,
  uniqueId: { opcode: 0x4b, length: 8 },
  power: { down: { enter: 3, leave: 3 }, reset: 30 },
  suspend,
  io: winbondIo,
  sfdp: true,
};

const w25r128jv: NorTraits = {
  ...w25q32jv,
  chipErase: { opcodes: [0xc7, 0x60], time: millis(40_000, 200_000) },
  registers: winbondRegisters(jvSr1, { ...jvSr2, QE: { bit: 1, access: 'fixed' } }, jvSr3, { sr2: 0x02, sr3: 0x40 }),
  rpmc: {
    counters: 4,
    command: 0x9b,
    result: 0x96,
    maxClock: 80 * MHz,
    // An increment takes its longest when the chip switches counters.
    times: { rootKey: micros(170, 250), hmacKey: micros(50, 75), increment: micros(80, 250_000), request: micros(80, 120) },
  },
};

export const w25q128fw: NorTraits = {
  ...w25q32jv,
  programTime: micros(700, 5000),
  erasers: winbondErasers([100, 400], [120, 1600], [150, 2000]),
  chipErase: { opcodes: [0xc7, 0x60], time: millis(40_000, 200_000) },
  registers: winbondRegisters({ ...winbondSr1Fields, SRP0: { bit: 7 } }, { SRP1: { bit: 0 }, ...winbondSr2Fields }, { ...jvSr3, 'HOLD/RST': { bit: 7 } }, { sr2: 0, sr3: 0x60 }),
  registerWriteTime: millis(10, 25),
  protection: { range: winbondRange, registerLocks: srpLocks, blockLocks: winbondBlockLocks },
  suspend: { ...suspend, latency: 100 },
  io: {
    ...winbondIo,
    reads: [
      dualOutput,
      { ...dualIo, maxClock: 80 * MHz },
      { ...quadOutput, maxClock: 80 * MHz },
      quadIo,
      { mode: '1-4-4', opcode: 0xe7, dummyClocks: 4, modeBits: true, alignment: 2, wraps: true, maxClock: 70 * MHz },
      { mode: '1-4-4', opcode: 0xe3, dummyClocks: 2, modeBits: true, alignment: 16, maxClock: 70 * MHz },
      { mode: '4-4-4', opcode: 0x0b, dummyClocks: 2, tunable: true },
      { mode: '4-4-4', opcode: 0xeb, dummyClocks: 2, modeBits: true, tunable: true },
    ],
    qpi: { enter: 0x38, exit: 0xff, wrapReads: [{ mode: '4-4-4', opcode: 0x0c, dummyClocks: 2, tunable: true }] },
    readParameters: { opcode: 0xc0, dummyClocks: [2, 4, 6, 8] },
  },
};

const rvDtr = { maxClock: 84 * MHz };

export const w25q80rv: NorTraits = {
  ...w25q32jv,
  programTime: micros(250, 2000),
  erasers: winbondErasers([30, 240], [80, 800], [120, 1200]),
  chipErase: { opcodes: [0xc7, 0x60], time: millis(2000, 10_000) },
  clock: { read: 66 * MHz, fast: 133 * MHz },
  // 01h takes one byte only. LB0 locks the SFDP table, and is set at the factory.
  registers: [
    winbondRegister('SR1', 0x05, [{ opcode: 0x01 }], jvSr1),
    winbondRegister('SR2', 0x35, [{ opcode: 0x31 }], { ...jvSr2, LB0: { bit: 2, access: 'fixed' } }, 0x04),
    winbondRegister('SR3', 0x15, [{ opcode: 0x11 }], { ...driveStrength, 'HOLD/RST': { bit: 7 } }, 0x40),
  ],
  registerWriteTime: micros(1500, 15_000),
  protection: { range: winbondRange, registerLocks: { ...srlLocks, permanent: { SRL: 1 }, permanentPrefix: [0xaa, 0x55] } },
  io: {
    ...winbondIo,
    reads: [
      dualOutput,
      dualIo,
      quadOutput,
      { ...quadIo, tunable: true },
      { mode: '4-4-4', opcode: 0x0b, dummyClocks: 6, tunable: true },
      { mode: '4-4-4', opcode: 0xeb, dummyClocks: 6, modeBits: true, tunable: true },
      { mode: '1-1-1-dtr', opcode: 0x0d, dummyClocks: 6, ...rvDtr },
      { mode: '1-2-2-dtr', opcode: 0xbd, dummyClocks: 6, modeBits: true, ...rvDtr },
      { mode: '1-4-4-dtr', opcode: 0xed, dummyClocks: 8, modeBits: true, wraps: true, tunable: true, ...rvDtr },
      { mode: '4-4-4-dtr', opcode: 0x0d, dummyClocks: 8, tunable: true, ...rvDtr },
      { mode: '4-4-4-dtr', opcode: 0xed, dummyClocks: 8, modeBits: true, tunable: true, ...rvDtr },
    ],
    qpi: {
      enter: 0x38,
      exit: 0xff,
      wrapReads: [
        { mode: '4-4-4', opcode: 0x0c, dummyClocks: 6, tunable: true },
        { mode: '4-4-4-dtr', opcode: 0x0e, dummyClocks: 8, tunable: true, ...rvDtr },
      ],
    },
    readParameters: { opcode: 0xc0, dummyClocks: [6, 6, 6, 8, 10, 12, 14, 16], dtrDummyClocks: [8, 8, 8, 8, 10, 12, 14, 16], inSpi: true },
  },
};

export const winbondSheetFamilies: Readonly<Record<string, NorTraits>> = { w25q32jv, w25r128jv, w25q128fw, w25q80rv };
