import { MHz } from '../../schema/common.js';
import type { NandTraits } from '../../schema/nand.js';
import { BLOCK_LOCK } from './block-lock.js';
import { ECC_2_BITS, ECC_2_BITS_WITH_LIMIT } from './ecc.js';
import { FACTORY_PAGES, feature, OTP_FIELDS, otpPages, PAGE_4K, perSector, QUAD_READS, registers, SPARE_128, status, USUAL } from './shared.js';

const CONFIGURATION = { QE: { bit: 0 }, ...OTP_FIELDS };

/** These leave error correction to the host. */
const withoutEcc: NandTraits = {
  ...USUAL,
  ...FACTORY_PAGES,
  ...otpPages(2, 30),
  reads: QUAD_READS,
  quad: { QE: 1 },
  markerPages: 2,
  partialPrograms: 4,
  maxClock: 104 * MHz,
  registers: [BLOCK_LOCK, feature('CONFIGURATION', 0xb0, 0, CONFIGURATION), status('STATUS', {})],
};

const e4ab: NandTraits = {
  ...withoutEcc,
  ecc: { ...ECC_2_BITS, strength: 4 },
  coveredSpare: perSector(4, 12),
  registers: registers(BLOCK_LOCK, 2, CONFIGURATION),
};

/** The second half of the spare area can be read only with ECC off, so some sources count just the first. */
const e4ad: NandTraits = {
  ...e4ab,
  ...SPARE_128,
  ecc: { ...ECC_2_BITS_WITH_LIMIT, strength: 8 },
  registers: registers(BLOCK_LOCK, 2, { CONT: { bit: 2 }, ...CONFIGURATION }),
  continuousField: 'CONT',
};

export const macronixFamilies: Readonly<Record<string, NandTraits>> = {
  'mx35-14ac': withoutEcc,
  'mx35-24ad': { ...withoutEcc, spareSize: 128 },
  'mx35-24ad-4k': { ...withoutEcc, pageSize: 4096, spareSize: 256 },
  'mx35-e4ab': e4ab,
  'mx35-e4ac': { ...e4ad, spareSize: 64, ecc: { ...ECC_2_BITS_WITH_LIMIT, strength: 4 }, parity: perSector(8, 8), coveredSpare: perSector(4, 4) },
  'mx35-e4ad': e4ad,
  'mx35-e4ad-4k': { ...e4ad, ...PAGE_4K, coveredSpare: perSector(4, 12, 16, 8) },
};
