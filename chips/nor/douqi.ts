import type { Vendor } from '../schema/chip.js';
import { MiB } from '../schema/common.js';
import { V1_8, V3_3 } from './voltages.js';

export const douqi: Vendor = {
  vendor: 'Douqi',
  nor: [
    { name: 'DQ25Q64AS', jedecId: '544017', size: 8 * MiB, voltage: V3_3, family: 'generic', sources: ['dediprog', 'imsprog'] },
    { name: 'DQ25Q128AL', jedecId: '546018', size: 16 * MiB, voltage: V1_8, family: 'generic', sources: ['dediprog', 'snander'] },
  ],
};
