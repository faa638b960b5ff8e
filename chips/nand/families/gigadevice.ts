import { MHz } from '../../schema/common.js';
import type { NandTraits } from '../../schema/nand.js';
import { BLOCK_LOCK } from './block-lock.js';
import { countingEcc, ECC_2_BITS, ECC_8_WITH_LIMIT } from './ecc.js';
import { FACTORY_PAGES, OTP_FIELDS, otpPages, PAGE_4K, perSector, QUAD_READS, registers, SPARE_128, USUAL } from './shared.js';

const CONFIGURATION = { QE: { bit: 0 }, ...OTP_FIELDS };

const gd5f: NandTraits = {
  ...USUAL,
  ...otpPages(0, 4),
  reads: QUAD_READS,
  quad: { QE: 1 },
  ecc: ECC_8_WITH_LIMIT,
  coveredSpare: perSector(4, 12),
  partialPrograms: 4,
  maxClock: 104 * MHz,
  registers: registers(BLOCK_LOCK, 2, CONFIGURATION),
};

const q4c: NandTraits = {
  ...gd5f,
  ...SPARE_128,
  idStyle: 'bare',
  dummyBeforeColumn: true,
  ecc: countingEcc(3, [3, 4, 5, 6, 7, 8]),
  coveredSpare: perSector(0, 16),
  registers: registers(BLOCK_LOCK, 3, CONFIGURATION),
};

const q5h: NandTraits = { ...gd5f, ecc: { ...ECC_2_BITS, strength: 4 }, maxClock: 80 * MHz };

/** Parts whose names end in H keep their parity out of sight. */
export const gigadeviceFamilies: Readonly<Record<string, NandTraits>> = {
  'gd5f-q4a': { ...gd5f, parity: perSector(8, 8), coveredSpare: perSector(4, 4) },
  'gd5f-q4b': { ...gd5f, ...SPARE_128 },
  'gd5f-q4b-4k': { ...gd5f, ...PAGE_4K, coveredSpare: perSector(4, 12, 16, 8) },
  'gd5f-q4c': q4c,
  'gd5f-q4c-4k': { ...q4c, ...PAGE_4K, coveredSpare: perSector(0, 16, 16, 8) },
  'gd5f-q4h': gd5f,
  'gd5f-q5': { ...q5h, ...SPARE_128 },
  'gd5f-q5h': q5h,
  'gd5f-m7': { ...gd5f, ...SPARE_128, ...FACTORY_PAGES, ...otpPages(2, 10), coveredSpare: perSector(0, 16) },
};
