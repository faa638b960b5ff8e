import { KiB } from '../../schema/common.js';
import type { NandEntry } from '../../schema/nand.js';
import type { Register } from '../../schema/registers.js';
import { feature } from './shared.js';

const BLOCK = 128 * KiB;

/** A0h as GigaDevice and Macronix lay it out. */
export const BLOCK_LOCK: Register = feature('PROTECTION', 0xa0, 0x38, {
  CMP: { bit: 1 },
  INV: { bit: 2 },
  BP0: { bit: 3 },
  BP1: { bit: 4 },
  BP2: { bit: 5 },
  BRWD: { bit: 7 },
});

/**
 * Adds the ranges of `BLOCK_LOCK`, which depend on the size. CMP is no plain complement: it leaves "none" and "all"
 * alone, and turns a half into the first block. That block stays put under INV, which the table cannot say,
 * so it is listed as the whole array: a write then lifts more than it must, and `protect set` never picks it.
 */
export function withLockRanges(entry: NandEntry): NandEntry {
  const complements = [64, 32, 16, 8, 4].map((share) => entry.size / share - entry.size);
  return {
    ...entry,
    protection: {
      lockedAtPowerUp: true,
      registerLocks: { pin: { BRWD: 1 }, pinDisabledBy: 'QE' },
      range: {
        level: ['BP0', 'BP1', 'BP2'],
        smallest: BLOCK,
        divisor: 64,
        bottom: 'INV',
        sectors: { field: 'CMP', lengths: [0, ...complements, 'all', 'all'] },
      },
    },
  };
}
