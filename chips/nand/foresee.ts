import { V1_8, V3_3 } from '../nor/voltages.js';
import type { Vendor } from '../schema/chip.js';
import { MiB } from '../schema/common.js';

export const foresee: Vendor = {
  vendor: 'Foresee',
  nand: [
    { name: 'F35SQA512M', jedecId: 'cd7070', size: 64 * MiB, voltage: V3_3, family: 'f35', sources: ['ufprog', 'rkflash', 'imsprog'] },
    { name: 'F35SQA001G', jedecId: 'cd7171', size: 128 * MiB, voltage: V3_3, family: 'f35', sources: ['u-boot', 'ufprog', 'rkflash', 'imsprog'] },
    { name: 'F35SQA002G', jedecId: 'cd7272', size: 256 * MiB, voltage: V3_3, family: 'f35', sources: ['u-boot', 'ufprog', 'rkflash', 'imsprog'] },
    { name: 'F35UQA512M', jedecId: 'cd6060', size: 64 * MiB, voltage: V1_8, family: 'f35', sources: ['ufprog', 'rkflash'] },
    { name: 'F35UQA001G', jedecId: 'cd6161', size: 128 * MiB, voltage: V1_8, family: 'f35', sources: ['ufprog', 'rkflash'] },
    { name: 'F35UQA002G', jedecId: 'cd6262', size: 256 * MiB, voltage: V1_8, family: 'f35', sources: ['ufprog', 'rkflash', 'imsprog'] },
    { name: 'FS35ND04G-S2Y2', jedecId: 'cdec', size: 512 * MiB, voltage: V3_3, family: 'fs35nd', sources: ['ufprog', 'rkflash'] },
  ],
};
