import { V1_8, V3_3 } from '../nor/voltages.js';
import type { Vendor } from '../schema/chip.js';
import { MiB } from '../schema/common.js';
import { w25nRegisters } from './families/winbond.js';

export const winbond: Vendor = {
  vendor: 'Winbond',
  nand: [
    { name: 'W25N512GV', jedecId: 'efaa20', size: 64 * MiB, voltage: V3_3, family: 'w25n', sources: ['ufprog', 'rkflash', 'imsprog'] },
    { name: 'W25N512GW', jedecId: 'efba20', size: 64 * MiB, voltage: V1_8, family: 'w25n', sources: ['u-boot', 'ufprog', 'imsprog'] },
    { name: 'W25N01GV', jedecId: 'efaa21', size: 128 * MiB, voltage: V3_3, family: 'w25n01gv', sources: ['datasheet', 'u-boot', 'ufprog', 'rkflash', 'snander', 'imsprog'] },
    { name: 'W25N01GW', jedecId: 'efba21', size: 128 * MiB, voltage: V1_8, family: 'w25n', sources: ['u-boot', 'ufprog', 'rkflash', 'imsprog'] },
    { name: 'W25N01JW', jedecId: 'efbc21', size: 128 * MiB, voltage: V1_8, family: 'w25n-j', sources: ['u-boot', 'ufprog', 'imsprog'] },
    { name: 'W25N02JW', jedecId: 'efbf22', size: 256 * MiB, voltage: V1_8, family: 'w25n-j', sources: ['u-boot', 'ufprog', 'imsprog'] },
    { name: 'W25N01KV', jedecId: 'efae21', size: 128 * MiB, voltage: V3_3, family: 'w25n01k', sources: ['u-boot', 'ufprog', 'rkflash', 'imsprog'] },
    { name: 'W25N02KV', jedecId: 'efaa22', size: 256 * MiB, voltage: V3_3, family: 'w25n-k', sources: ['u-boot', 'ufprog', 'rkflash', 'snander', 'imsprog'] },
    { name: 'W25N02KW', jedecId: 'efba22', size: 256 * MiB, voltage: V1_8, family: 'w25n-k', sources: ['u-boot', 'ufprog', 'rkflash', 'imsprog'] },
    { name: 'W25N04KV', jedecId: 'efaa23', size: 512 * MiB, voltage: V3_3, family: 'w25n-k', sources: ['u-boot', 'ufprog', 'rkflash', 'snander', 'imsprog'] },
    { name: 'W25N04KW', jedecId: 'efba23', size: 512 * MiB, voltage: V1_8, family: 'w25n-k', sources: ['u-boot', 'ufprog', 'imsprog'] },
  ],
  stacks: [
    {
      name: 'W25M321AV',
      dies: [
        { chip: 'W25Q32JV', jedecIds: ['ef4016'] },
        // The sheet has AB21h in its ID table and AA21h in its command tables.
        { chip: 'W25N01GV', jedecIds: ['efab21', 'efaa21'], registers: w25nRegisters({ BUF: 0 }) },
      ],
      sources: ['datasheet'],
    },
    {
      name: 'W25M512JV',
      dies: [
        { chip: 'W25Q256JV', jedecIds: ['ef7119'] },
        { chip: 'W25Q256JV', jedecIds: ['ef7119'] },
      ],
      sources: ['u-boot', 'ufprog'],
    },
    {
      name: 'W25M02GV',
      dies: [
        { chip: 'W25N01GV', jedecIds: ['efab21'] },
        { chip: 'W25N01GV', jedecIds: ['efab21'] },
      ],
      sources: ['u-boot', 'ufprog', 'snander'],
    },
    {
      name: 'W25M02GW',
      dies: [
        { chip: 'W25N01GW', jedecIds: ['efbb21'] },
        { chip: 'W25N01GW', jedecIds: ['efbb21'] },
      ],
      sources: ['ufprog'],
    },
  ],
};
