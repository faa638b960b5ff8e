import type { Vendor } from '../schema/chip.js';
import { KiB, MiB } from '../schema/common.js';
import { allButTop, levelTable } from './families/common.js';
import { V1_8, V1_8_TO_3_3, V3_3 } from './voltages.js';

export const xtx: Vendor = {
  vendor: 'XTX',
  nor: [
    { name: 'XT25F02E', jedecId: '0b4012', size: 256 * KiB, voltage: V3_3, family: 'plain', sources: ['flashrom', 'ufprog', 'openocd'] },
    { name: 'XT25F04B', aliases: ['XT25F04D'], jedecId: '0b4013', size: 512 * KiB, voltage: V3_3, family: 'plain', sources: ['ufprog', 'dediprog', 'openocd'] },
    { name: 'XT25F08B', jedecId: '0b4014', size: MiB, voltage: V3_3, family: 'qe-paired', sources: ['ufprog', 'u-boot', 'dediprog'] },
    { name: 'XT25F16B', jedecId: '0b4015', size: 2 * MiB, voltage: V3_3, family: 'sec-tb-paired', sources: ['ufprog', 'u-boot', 'dediprog'] },
    { name: 'XT25F32B', jedecId: '0b4016', size: 4 * MiB, voltage: V3_3, family: 'sec-tb-paired', sfdp: { minorRevision: 0 }, sources: ['ufprog', 'u-boot'] },
    { name: 'XT25F64B', jedecId: '0b4017', size: 8 * MiB, voltage: V3_3, family: 'sec-tb-paired', sfdp: { minorRevision: 0 }, sources: ['flashrom', 'ufprog'] },
    { name: 'XT25F128B', jedecId: '0b4018', size: 16 * MiB, voltage: V3_3, family: 'sec-tb-paired', sfdp: { minorRevision: 0 }, sources: ['flashrom', 'ufprog'] },
    { name: 'XT25F32F', jedecId: '0b4016', size: 4 * MiB, voltage: V3_3, family: 'sec-tb-split', sfdp: { minorRevision: 6 }, sources: ['ufprog', 'u-boot'] },
    { name: 'XT25F64F', jedecId: '0b4017', size: 8 * MiB, voltage: V3_3, family: 'sec-tb-split', sfdp: { minorRevision: 6 }, sources: ['ufprog', 'u-boot'] },
    { name: 'XT25F128F', jedecId: '0b4018', size: 16 * MiB, voltage: V3_3, family: 'sec-tb-split', sfdp: { minorRevision: 6 }, sources: ['ufprog', 'u-boot'] },
    { name: 'XT25F256B', jedecId: '0b4019', size: 32 * MiB, voltage: V3_3, family: 'bp4-tb', sources: ['ufprog', 'u-boot', 'dediprog'] },
    { name: 'XT25W02E', jedecId: '0b6012', size: 256 * KiB, voltage: V1_8_TO_3_3, family: 'plain', sources: ['ufprog', 'imsprog'] },
    { name: 'XT25W04D', jedecId: '0b6013', size: 512 * KiB, voltage: V1_8_TO_3_3, family: 'plain', protection: levelTable(allButTop(512 * KiB, 8 * KiB)), sources: ['ufprog', 'imsprog'] },
    { name: 'XT25Q08D', jedecId: '0b6014', size: MiB, voltage: V1_8, family: 'sec-tb-paired', sources: ['ufprog', 'u-boot', 'openocd'] },
    { name: 'XT25Q16D', jedecId: '0b6015', size: 2 * MiB, voltage: V1_8, family: 'sec-tb-paired', sources: ['ufprog', 'u-boot', 'imsprog'] },
    { name: 'XT25Q64D', jedecId: '0b6017', size: 8 * MiB, voltage: V1_8, family: 'qe-split', sources: ['ufprog', 'u-boot', 'imsprog'] },
    { name: 'XT25Q128D', jedecId: '0b6018', size: 16 * MiB, voltage: V1_8, family: 'qe-split', sources: ['ufprog', 'u-boot', 'dediprog'] },
    { name: 'XT25Q32', jedecId: '0b6016', size: 4 * MiB, voltage: V1_8, family: 'plain', sources: ['u-boot', 'dediprog', 'openocd'] },
    { name: 'XT25Q512', jedecId: '0b601a', size: 64 * MiB, voltage: V1_8, family: 'plain-4byte', sources: ['u-boot', 'imsprog'] },
    { name: 'XT25W512', jedecId: '0b651a', size: 64 * MiB, voltage: V3_3, family: 'plain-4byte', sources: ['u-boot', 'dediprog'] },
    { name: 'XT25W01G', jedecId: '0b651b', size: 128 * MiB, voltage: V3_3, family: 'plain-4byte', sources: ['u-boot'] },
  ],
};
