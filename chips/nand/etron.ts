import { V3_3 } from '../nor/voltages.js';
import type { Vendor } from '../schema/chip.js';
import { MiB } from '../schema/common.js';

export const etron: Vendor = {
  vendor: 'Etron',
  nand: [
    { name: 'EM73C044SND', jedecId: 'd51d', size: 128 * MiB, voltage: V3_3, family: 'em73-64', sources: ['ufprog', 'snander'] },
    { name: 'EM73D044SND', jedecId: 'd51e', size: 256 * MiB, voltage: V3_3, family: 'em73-64', sources: ['ufprog', 'snander'] },
    { name: 'EM73D044SNA', jedecId: 'd512', size: 256 * MiB, voltage: V3_3, family: 'em73-128', sources: ['ufprog', 'snander'] },
    { name: 'EM73D044SNF', jedecId: 'd510', size: 256 * MiB, voltage: V3_3, family: 'em73-128', sources: ['ufprog', 'snander'] },
    { name: 'EM73E044SNA', jedecId: 'd503', size: 512 * MiB, voltage: V3_3, family: 'em73-4k', sources: ['ufprog', 'rkflash', 'snander'] },
    { name: 'EM73C044VCF', jedecId: 'd525', size: 128 * MiB, voltage: V3_3, family: 'em73-vc', sources: ['ufprog', 'rkflash'] },
  ],
};
