import { V1_8, V3_3 } from '../nor/voltages.js';
import type { Vendor } from '../schema/chip.js';
import { MiB } from '../schema/common.js';

export const esmt: Vendor = {
  vendor: 'ESMT',
  nand: [
    { name: 'F50L512M41A', aliases: ['A5U12A21ASC'], jedecId: 'c820', size: 64 * MiB, voltage: V3_3, family: 'f50-a', sources: ['ufprog', 'snander'] },
    { name: 'F50L1G41LB', jedecId: 'c801', size: 128 * MiB, voltage: V3_3, family: 'f50-lb', sources: ['u-boot', 'ufprog', 'rkflash', 'snander', 'imsprog'] },
    { name: 'F50D1G41LB', jedecId: 'c811', size: 128 * MiB, voltage: V1_8, family: 'f50-lb', sources: ['u-boot', 'ufprog', 'snander'] },
    // GigaDevice uses the first two bytes of these IDs for other parts.
    { name: 'F50L1G41A', aliases: ['IS37SML01G1', 'A5U1GA21BWS', 'PSU1GS20BN'], jedecId: 'c8217f', size: 128 * MiB, voltage: V3_3, family: 'f50-a', sources: ['ufprog', 'rkflash', 'snander'] },
    { name: 'F50L2G41KA', jedecId: 'c8417f', size: 256 * MiB, voltage: V3_3, family: 'f50-ka', sources: ['rkflash'] },
    { name: 'F50D2G41KA', jedecId: 'c8517f', size: 256 * MiB, voltage: V1_8, family: 'f50-ka', sources: ['u-boot'] },
  ],
  stacks: [
    {
      name: 'F50L2G41LB',
      dies: [
        { chip: 'F50L1G41LB', jedecIds: ['c80a'] },
        { chip: 'F50L1G41LB', jedecIds: ['c80a'] },
      ],
      sources: ['ufprog', 'snander'],
    },
    {
      name: 'F50D2G41LB',
      dies: [
        { chip: 'F50D1G41LB', jedecIds: ['c81a'] },
        { chip: 'F50D1G41LB', jedecIds: ['c81a'] },
      ],
      sources: ['ufprog'],
    },
  ],
};
