import type { Vendor } from '../schema/chip.js';
import { MiB } from '../schema/common.js';
import { w25nRegisters } from './families/winbond.js';

export const winbond: Vendor = {
  vendor: 'Winbond',
  nand: [{ name: 'W25N01GV', jedecId: 'efaa21', size: 128 * MiB, voltage: [2.7, 3.6], family: 'w25n01gv', sources: ['datasheet'] }],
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
      name: 'W25M02GV',
      dies: [
        { chip: 'W25N01GV', jedecIds: ['efab21'] },
        { chip: 'W25N01GV', jedecIds: ['efab21'] },
      ],
    },
  ],
};
