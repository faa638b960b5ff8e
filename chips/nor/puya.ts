import type { Vendor } from '../schema/chip.js';
import { KiB, MiB } from '../schema/common.js';
import { opcodes4Byte } from './families/common.js';
import { V1_8, V2_5_TO_3_3, V3_3 } from './voltages.js';

export const puya: Vendor = {
  vendor: 'Puya',
  nor: [
    // The H, L and U parts share their IDs, and the L parts take 1.8 V only, so the supply is left unknown.
    { name: 'P25Q05H', aliases: ['P25D05H'], jedecId: '856010', size: 64 * KiB, family: 'qe-paired', sources: ['flashprog', 'dediprog', 'openocd', 'snander'] },
    { name: 'P25Q10H', aliases: ['P25D10H'], jedecId: '856011', size: 128 * KiB, family: 'qe-paired', sources: ['flashprog', 'dediprog', 'openocd', 'imsprog'] },
    { name: 'P25Q20H', aliases: ['P25D20H'], jedecId: '856012', size: 256 * KiB, family: 'qe-paired', sources: ['flashprog', 'dediprog', 'openocd', 'imsprog'] },
    { name: 'P25Q40H', aliases: ['P25D40H'], jedecId: '856013', size: 512 * KiB, family: 'qe-paired', sources: ['flashprog', 'dediprog', 'openocd', 'imsprog'] },
    { name: 'P25Q80H', aliases: ['P25D80H'], jedecId: '856014', size: MiB, family: 'qe-paired', sources: ['flashrom', 'dediprog', 'openocd'] },
    { name: 'P25Q16H', aliases: ['P25Q16L', 'P25Q16SH'], jedecId: '856015', size: 2 * MiB, family: 'qe-paired', sources: ['dediprog', 'openocd'] },
    { name: 'P25Q32H', aliases: ['P25Q32SH', 'P25Q32SL'], jedecId: '856016', size: 4 * MiB, family: 'qe-split', sources: ['flashrom', 'dediprog'] },
    { name: 'P25Q64H', aliases: ['P25Q64L'], jedecId: '856017', size: 8 * MiB, family: 'qe-split', sources: ['dediprog', 'openocd', 'rockchip'] },
    { name: 'P25Q128H', aliases: ['P25Q128L'], jedecId: '856018', size: 16 * MiB, family: 'qe-split', sources: ['dediprog', 'openocd', 'rockchip'] },
    { name: 'P25Q06H', jedecId: '854010', size: 64 * KiB, voltage: V2_5_TO_3_3, family: 'qe-paired', sources: ['flashrom', 'dediprog'] },
    { name: 'P25Q11H', jedecId: '854011', size: 128 * KiB, voltage: V2_5_TO_3_3, family: 'qe-paired', sources: ['flashrom', 'dediprog', 'imsprog'] },
    { name: 'P25Q21H', jedecId: '854012', size: 256 * KiB, voltage: V2_5_TO_3_3, family: 'qe-paired', sources: ['flashrom', 'dediprog', 'imsprog'] },
    { name: 'PY25Q32HB', jedecId: '852016', size: 4 * MiB, voltage: V3_3, family: 'qe-split', sources: ['flashprog', 'dediprog', 'snander'] },
    { name: 'PY25Q64HA', jedecId: '852017', size: 8 * MiB, voltage: V3_3, family: 'qe-split', sources: ['dediprog', 'rockchip', 'snander'] },
    { name: 'PY25Q128HA', jedecId: '852018', size: 16 * MiB, voltage: V3_3, family: 'qe-split', sources: ['dediprog', 'rockchip', 'imsprog'] },
    { name: 'PY25Q256HB', jedecId: '852019', size: 32 * MiB, voltage: V3_3, family: 'qe-split', ...opcodes4Byte, sources: ['dediprog', 'rockchip'] },
    { name: 'PY25Q128LA', jedecId: '856518', size: 16 * MiB, voltage: V1_8, family: 'qe-split', sources: ['dediprog', 'rockchip'] },
  ],
};
