import { KiB, MHz, micros, millis } from '../../schema/common.js';
import type { NorTraits } from '../../schema/nor.js';

const w25q32jv: NorTraits = {
  pageSize: 256,
  programTime: micros(700, 3000),
  erasers: [
    { opcode: 0x20, size: 4 * KiB, time: millis(45, 400) },
    { opcode: 0x52, size: 32 * KiB, time: millis(120, 1600) },
    { opcode: 0xd8, size: 64 * KiB, time: millis(150, 2000) },
  ],
  chipErase: { opcodes: [0xc7, 0x60], time: millis(10_000, 50_000) },
  clock: { read: 50 * MHz, fast: 104 * MHz },
  registers: [
    {
      name: 'SR1',
      read: 0x05,
      write: [{ enable: 0x06, opcode: 0x01 }],
      volatileWrite: [{ enable: 0x50, opcode: 0x01 }],
      fields: { BUSY: { bit: 0, access: 'status' }, WEL: { bit: 1, access: 'status' }, BP0: { bit: 2 }, BP1: { bit: 3 }, BP2: { bit: 4 }, TB: { bit: 5 }, SEC: { bit: 6 }, SRP: { bit: 7 } },
    },
  ],
  registerWriteTime: millis(10, 15),
  uniqueId: { opcode: 0x4b, length: 8 },
  sfdp: true,
};

export const winbondSheetFamilies: Readonly<Record<string, NorTraits>> = { w25q32jv };
