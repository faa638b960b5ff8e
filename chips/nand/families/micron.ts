import { KiB, MHz } from '../../schema/common.js';
import type { NandTraits } from '../../schema/nand.js';
import { ECC_2_BITS, ECC_8_IN_BANDS } from './ecc.js';
import { FACTORY_PAGES, feature, opaqueLock, otpPages, PAGE_4K, perSector, QUAD_READS, registers, SPARE_128, status, USUAL } from './shared.js';

const LOCK = feature('PROTECTION', 0xa0, 0x7c, {
  WP_HOLD_DISABLE: { bit: 1 },
  TB: { bit: 2 },
  BP0: { bit: 3 },
  BP1: { bit: 4 },
  BP2: { bit: 5 },
  BP3: { bit: 6 },
  BRWD: { bit: 7 },
});

/** CFG2 and CFG0 choose modes in which a program changes the part for good. */
const CONFIGURATION = {
  CFG0: { bit: 1, access: 'one-time' },
  LOT_EN: { bit: 5 },
  CFG1: { bit: 6 },
  CFG2: { bit: 7, access: 'one-time' },
} as const;

/** The OTP pages are left out: their lock is not a bit that can be read back. */
const mt29f: NandTraits = {
  ...USUAL,
  ...SPARE_128,
  ...FACTORY_PAGES,
  reads: QUAD_READS,
  quad: {},
  ecc: ECC_8_IN_BANDS,
  coveredSpare: [{ offset: 32, length: 32 }],
  partialPrograms: 4,
  maxClock: 83 * MHz,
  registers: registers(LOCK, 3, CONFIGURATION),
  protection: {
    lockedAtPowerUp: true,
    range: { level: ['BP0', 'BP1', 'BP2', 'BP3'], smallest: 128 * KiB, divisor: 1024, bottom: 'TB' },
    registerLocks: { pin: { BRWD: 1 }, pinDisabledBy: 'WP_HOLD_DISABLE' },
  },
};

/** These power up with continuous reads on. */
const mt29f4k: NandTraits = {
  ...mt29f,
  ...PAGE_4K,
  coveredSpare: [{ offset: 64, length: 64 }],
  registers: [LOCK, feature('CONFIGURATION', 0xb0, 0x11, { CONTI_RD: { bit: 0 }, ECC_EN: { bit: 4 }, ...CONFIGURATION }), status('STATUS', { ECCS: { bit: 4, width: 3 } })],
  continuousField: 'CONTI_RD',
};

/** A range would apply to each die apart, which the schema cannot say. */
function twoDies(die: NandTraits): NandTraits {
  return {
    ...die,
    dies: { count: 2, selectBit: 6 },
    registers: [...die.registers, feature('DIE', 0xd0, 0, { DS0: { bit: 6 } })],
    protection: USUAL.protection,
  };
}

export const micronFamilies: Readonly<Record<string, NandTraits>> = {
  mt29f,
  'mt29f-4k': mt29f4k,
  'mt29f-two-dies': twoDies(mt29f),
  'mt29f-4k-two-dies': twoDies(mt29f4k),
  'mt29f-aaa': {
    ...USUAL,
    ...FACTORY_PAGES,
    ...otpPages(2, 10),
    planeBit: 12,
    ecc: { ...ECC_2_BITS, strength: 4 },
    parity: perSector(8, 8),
    coveredSpare: perSector(4, 4),
    maxClock: 50 * MHz,
    registers: registers(opaqueLock(), 2),
  },
};
