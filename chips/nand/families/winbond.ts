import { KiB, MHz, micros, millis } from '../../schema/common.js';
import type { NandTraits } from '../../schema/nand.js';
import type { Register } from '../../schema/registers.js';
import { ECC_2_BITS, ECC_2_BITS_WITH_LIMIT } from './ecc.js';
import { feature, perSector, QUAD_READS, READS, status } from './shared.js';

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

const REGISTER_LOCKS = { pin: { SRP1: 0, SRP0: 1 }, power: { SRP1: 1, SRP0: 0 }, permanent: { SRP1: 1, SRP0: 1 } };

/** What the whole series shares. Only the W25N01GV's sheet was at hand for protection ranges, links and times. */
const w25n: NandTraits = {
  idStyle: 'dummy',
  pageSize: 2048,
  spareSize: 64,
  pagesPerBlock: 64,
  reads: QUAD_READS,
  quad: { 'WP-E': 0 },
  loadNeedsWriteEnable: true,
  ecc: { ...ECC_2_BITS, strength: 1 },
  parity: perSector(8, 8),
  coveredSpare: perSector(4, 4),
  partialPrograms: 4,
  maxClock: 104 * MHz,
  registers: w25nRegisters({ BUF: 1 }),
  registerReadAlias: 0x05,
  bufferField: 'BUF',
  protection: { lockedAtPowerUp: true, registerLocks: REGISTER_LOCKS },
  readOnlyField: 'WP-E',
  otp: { firstPage: 2, pages: 10, lock: 'OTP-L' },
  uniqueIdPage: 0,
  parameterPage: 1,
};

const w25n01gv: NandTraits = {
  ...w25n,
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
  // The sheet gives no typical read times.
  times: { read: micros(60, 60), readWithoutEcc: micros(25, 25), program: micros(250, 700), erase: millis(2, 10) },
  continuousRead: true,
  protection: { ...w25n.protection, range: { level: ['BP0', 'BP1', 'BP2', 'BP3'], smallest: 256 * KiB, bottom: 'TB' } },
  protectionLock: 'SR1-L',
  links: 20,
};

const w25nK: NandTraits = {
  ...w25n,
  spareSize: 128,
  ecc: { ...ECC_2_BITS_WITH_LIMIT, strength: 8, correctedUpTo: [4, 8] },
  parity: perSector(64, 16),
  coveredSpare: perSector(4, 12),
};

export const winbondFamilies: Readonly<Record<string, NandTraits>> = {
  w25n,
  w25n01gv,
  'w25n-j': { ...w25n, reads: READS, parity: perSector(12, 4), coveredSpare: perSector(8, 4) },
  'w25n-k': w25nK,
  w25n01k: { ...w25nK, spareSize: 96, ecc: { ...ECC_2_BITS_WITH_LIMIT, strength: 4 }, parity: perSector(64, 8, 8) },
};
