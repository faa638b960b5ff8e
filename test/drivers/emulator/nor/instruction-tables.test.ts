import { describe, test } from 'vitest';
import { bytes, COUNTING, pins } from '../pins.js';
import { issiChecks, winbondChecks } from './opcode-checks.js';

// Each part's opcodes, IDs, dummy clocks and typical times, as its datasheet gives them.

const MiB = 1 << 20;
const uniqueId = '0123456789abcdef';
const reads = {
  '03': ['1-1-1', 0],
  '0b': ['1-1-1', 8],
  '3b': ['1-1-2', 8],
  bb: ['1-2-2', 4],
  '6b': ['1-1-4', 8],
  eb: ['1-4-4', 6],
};
const erases = (sector, halfBlock, block) => ({ 4096: sector, 32768: halfBlock, 65536: block });

const winbondBase = '06 50 04 ab 90 9f 02 20 52 d8 c7 60 05 01 35 31 15 11 75 7a b9 66 99 0b eb';
const winbondSpi = `${winbondBase} 4b 03 5a 44 42 48 3b bb 92 32 6b 94 77`;
const locks = '7e 98 3d 36 39';
const winbond = { checks: winbondChecks, reads, programMicros: 700, sr2WithCmp: '42', enterQpi: '38' };
const issiBoth = '0b eb 0d ed 02 d7 20 52 d8 c7 60 06 04 05 01 48 42 75 b0 7a 30 b9 ab 65 c0 63 85 83 61 81 9f 90';

const parts = {
  W25Q32JV: {
    ...winbond,
    spi: `${winbondSpi} ${locks}`,
    ...{ id: 'ef4016', deviceId: '15', size: 4 * MiB, eraseMillis: erases(45, 120, 150), chipEraseSeconds: 10 },
  },
  W25R128JV: {
    ...winbond,
    spi: `${winbondSpi} ${locks} 9b 96`,
    ...{ id: 'ef4018', deviceId: '17', size: 16 * MiB, eraseMillis: erases(45, 120, 150), chipEraseSeconds: 40 },
  },
  W25Q128FW: {
    ...winbond,
    spi: `${winbondSpi} ${locks} 38 e7 e3`,
    qpi: `${winbondBase} ${locks} c0 ff 0c`,
    ...{ id: 'ef6018', deviceId: '17', size: 16 * MiB, eraseMillis: erases(100, 120, 150), chipEraseSeconds: 40 },
    reads: { ...reads, e7: ['1-4-4', 4], e3: ['1-4-4', 2] },
    qpiReads: { '0b': ['4-4-4', 2], eb: ['4-4-4', 2], '0c': ['4-4-4', 2] },
  },
  W25Q80RV: {
    ...winbond,
    spi: `${winbondSpi} c0 38 0d bd ed`,
    qpi: `${winbondBase} c0 ff 0c 0e 0d ed`,
    ...{ id: 'ef7014', deviceId: '13', size: MiB, eraseMillis: erases(30, 80, 120), chipEraseSeconds: 2 },
    programMicros: 250,
    sr2WithCmp: '46',
    reads: { ...reads, '0d': ['1-1-1-dtr', 6], bd: ['1-2-2-dtr', 6], ed: ['1-4-4-dtr', 8] },
    qpiReads: {
      ...{ '0b': ['4-4-4', 6], eb: ['4-4-4', 6], '0c': ['4-4-4', 6] },
      ...{ '0d': ['4-4-4-dtr', 8], ed: ['4-4-4-dtr', 8], '0e': ['4-4-4-dtr', 8] },
    },
  },
  IS25WP128: {
    checks: issiChecks,
    enterQpi: '35',
    spi: `${issiBoth} 4b 5a 00 66 99 64 62 68 26 24 14 15 03 bb 3b 6b bd 32 38 35`,
    qpi: `${issiBoth} 4b 5a 00 66 99 64 62 68 26 24 14 15 f5 af`,
    ...{ id: '9d7018', deviceId: '17', size: 16 * MiB, eraseMillis: erases(70, 100, 150), chipEraseSeconds: 30 },
    programMicros: 200,
    reads: { ...reads, '0d': ['1-1-1-dtr', 8], bd: ['1-2-2-dtr', 4], ed: ['1-4-4-dtr', 6] },
    qpiReads: { '0b': ['4-4-4', 6], eb: ['4-4-4', 6], '0d': ['4-4-4-dtr', 6], ed: ['4-4-4-dtr', 6] },
  },
};

describe.each(Object.entries(parts))('%s', (name, part) => {
  const chipFor = () => {
    const fields = part.checks === issiChecks ? { QE: 1, ODS0: 0 } : { QE: 1, DRV0: 0 };
    return pins(name, { contents: COUNTING, uniqueId: bytes(uniqueId), fields });
  };

  test.each(part.spi.split(' '))('%sh in SPI mode', (opcode) => {
    part.checks[opcode](chipFor(), { ...part, uniqueId }, opcode);
  });

  test.each(part.qpi?.split(' ') ?? [])('%sh in QPI mode', (opcode) => {
    const bus = chipFor();
    bus.send(part.enterQpi);
    bus.mode = '4-4-4';
    part.checks[opcode](bus, { ...part, uniqueId }, opcode);
  });
});
