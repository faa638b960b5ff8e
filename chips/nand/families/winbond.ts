import { KiB, MHz, micros, millis } from '../../schema/common.js';
import type { NandTraits } from '../../schema/nand.js';
import type { Register } from '../../schema/registers.js';
import { feature, perSector, status } from './shared.js';

/** Parts ordered as -IG power up with buffered reads; -IT parts and the die of the W25M321AV with continuous ones. */
export function w25nRegisters(powerUp: { BUF: 0 | 1 }): Register[] {
  const volatileWrite = [{ opcode: 0x1f }, { opcode: 0x01 }];
  const protection = feature('SR1', 0xa0, 0x7c, {
    SRP1: { bit: 0 },
    'WP-E': { bit: 1 },
    TB: { bit: 2 },
    BP0: { bit: 3 },
    BP1: { bit: 4 },
    BP2: { bit: 5 },
    BP3: { bit: 6 },
    SRP0: { bit: 7 },
  });
  const configuration = feature('SR2', 0xb0, 0x10 | (powerUp.BUF << 3), {
    BUF: { bit: 3 },
    'ECC-E': { bit: 4 },
    'SR1-L': { bit: 5, access: 'one-time' },
    'OTP-E': { bit: 6 },
    'OTP-L': { bit: 7, access: 'one-time' },
  });
  return [{ ...protection, volatileWrite }, { ...configuration, volatileWrite }, status('SR3', { 'ECC-0': { bit: 4 }, 'ECC-1': { bit: 5 }, 'LUT-F': { bit: 6 } })];
}

const w25n01gv: NandTraits = {
  idStyle: 'dummy',
  pageSize: 2048,
  spareSize: 64,
  pagesPerBlock: 64,
  reads: [
    { mode: '1-1-1', opcode: 0x03, dummyClocks: 8, continuousClocks: 24 },
    { mode: '1-1-1', opcode: 0x0b, dummyClocks: 8, continuousClocks: 32 },
    { mode: '1-1-1', opcode: 0x0c, dummyClocks: 24, continuousClocks: 40 },
    { mode: '1-1-2', opcode: 0x3b, dummyClocks: 8, continuousClocks: 32 },
    { mode: '1-1-2', opcode: 0x3c, dummyClocks: 24, continuousClocks: 40 },
    { mode: '1-1-4', opcode: 0x6b, dummyClocks: 8, continuousClocks: 32 },
    { mode: '1-1-4', opcode: 0x6c, dummyClocks: 24, continuousClocks: 40 },
    { mode: '1-2-2', opcode: 0xbb, dummyClocks: 4, continuousClocks: 16 },
    { mode: '1-2-2', opcode: 0xbc, dummyClocks: 12, continuousClocks: 20 },
    { mode: '1-4-4', opcode: 0xeb, dummyClocks: 4, continuousClocks: 12 },
    { mode: '1-4-4', opcode: 0xec, dummyClocks: 10, continuousClocks: 14 },
  ],
  quad: { 'WP-E': 0 },
  loadNeedsWriteEnable: true,
  ecc: { bit: 4, codes: ['clean', 'corrected', 'failed', 'failed'], strength: 1, sectorSize: 512 },
  parity: perSector(8, 8),
  coveredSpare: perSector(4, 4),
  partialPrograms: 4,
  maxClock: 104 * MHz,
  // The sheet gives no typical read times.
  times: { read: micros(60, 60), readWithoutEcc: micros(25, 25), program: micros(250, 700), erase: millis(2, 10) },
  registers: w25nRegisters({ BUF: 1 }),
  registerReadAlias: 0x05,
  bufferField: 'BUF',
  continuousRead: true,
  protection: {
    range: { level: ['BP0', 'BP1', 'BP2', 'BP3'], smallest: 256 * KiB, bottom: 'TB' },
    lockedAtPowerUp: true,
    registerLocks: { pin: { SRP1: 0, SRP0: 1 }, power: { SRP1: 1, SRP0: 0 }, permanent: { SRP1: 1, SRP0: 1 } },
  },
  readOnlyField: 'WP-E',
  protectionLock: 'SR1-L',
  otp: { firstPage: 2, pages: 10, lock: 'OTP-L' },
  uniqueIdPage: 0,
  parameterPage: 1,
  links: 20,
};

export const winbondFamilies: Readonly<Record<string, NandTraits>> = { w25n01gv };
