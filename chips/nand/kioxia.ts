import { V1_8, V3_3 } from '../nor/voltages.js';
import type { Vendor } from '../schema/chip.js';
import { MiB } from '../schema/common.js';

export const kioxia: Vendor = {
  vendor: 'Kioxia',
  nand: [
    { name: 'TC58CVG0S3HRAIG', jedecId: '98c2', size: 128 * MiB, voltage: V3_3, family: 'tc58c', sources: ['u-boot', 'ufprog', 'rkflash', 'snander'] },
    { name: 'TC58CVG1S3HRAIG', jedecId: '98cb', size: 256 * MiB, voltage: V3_3, family: 'tc58c', sources: ['u-boot', 'ufprog', 'rkflash', 'snander'] },
    { name: 'TC58CVG2S0HRAIG', jedecId: '98cd', size: 512 * MiB, voltage: V3_3, family: 'tc58c-4k', sources: ['u-boot', 'ufprog', 'snander'] },
    { name: 'TC58CYG0S3HRAIG', jedecId: '98b2', size: 128 * MiB, voltage: V1_8, family: 'tc58c', sources: ['u-boot', 'ufprog'] },
    { name: 'TC58CYG1S3HRAIG', jedecId: '98bb', size: 256 * MiB, voltage: V1_8, family: 'tc58c', sources: ['u-boot', 'ufprog'] },
    { name: 'TC58CYG2S0HRAIG', jedecId: '98bd', size: 512 * MiB, voltage: V1_8, family: 'tc58c-4k', sources: ['u-boot', 'ufprog'] },
    { name: 'TC58CVG0S3HRAIJ', jedecId: '98e2', size: 128 * MiB, voltage: V3_3, family: 'tc58c', sources: ['u-boot', 'ufprog', 'rkflash'] },
    { name: 'TC58CVG1S3HRAIJ', jedecId: '98eb', size: 256 * MiB, voltage: V3_3, family: 'tc58c', sources: ['u-boot', 'ufprog', 'rkflash'] },
    { name: 'TC58CVG2S0HRAIJ', jedecId: '98ed', size: 512 * MiB, voltage: V3_3, family: 'tc58c-4k', sources: ['u-boot', 'ufprog', 'rkflash', 'snander'] },
    { name: 'TH58CVG3S0HRAIJ', jedecId: '98e4', size: 1024 * MiB, voltage: V3_3, family: 'tc58c-4k', sources: ['u-boot', 'ufprog'] },
    { name: 'TC58CYG0S3HRAIJ', jedecId: '98d2', size: 128 * MiB, voltage: V1_8, family: 'tc58c', sources: ['u-boot', 'ufprog'] },
    { name: 'TC58CYG1S3HRAIJ', jedecId: '98db', size: 256 * MiB, voltage: V1_8, family: 'tc58c', sources: ['u-boot', 'ufprog'] },
    { name: 'TC58CYG2S0HRAIJ', jedecId: '98dd', size: 512 * MiB, voltage: V1_8, family: 'tc58c-4k', sources: ['u-boot', 'ufprog'] },
    { name: 'TH58CYG3S0HRAIJ', jedecId: '98d4', size: 1024 * MiB, voltage: V1_8, family: 'tc58c-4k', sources: ['u-boot', 'ufprog'] },
  ],
};
