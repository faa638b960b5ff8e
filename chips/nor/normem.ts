import type { Vendor } from '../schema/chip.js';
import { MiB } from '../schema/common.js';
import { V3_3 } from './voltages.js';

export const normem: Vendor = {
  vendor: 'Nor-Mem',
  nor: [
    { name: 'NM25Q64E', jedecId: '522217', size: 8 * MiB, voltage: V3_3, family: 'generic', sources: ['dediprog', 'snander'] },
    { name: 'NM25Q128EVB', jedecId: '522118', size: 16 * MiB, voltage: V3_3, family: 'generic', sources: ['rockchip', 'snander', 'goke'] },
  ],
};
