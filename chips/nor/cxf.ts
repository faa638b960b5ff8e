import type { Vendor } from '../schema/chip.js';
import { MiB } from '../schema/common.js';
import { V3_3 } from './voltages.js';

export const cxf: Vendor = {
  vendor: 'CXF',
  nor: [
    { name: 'GM25Q64A', jedecId: '1c4017', size: 8 * MiB, voltage: V3_3, family: 'generic', sources: ['imsprog', 'goke'] },
    { name: 'GM25Q128A', jedecId: '1c4018', size: 16 * MiB, voltage: V3_3, family: 'qe-split', sources: ['rockchip', 'imsprog', 'goke'] },
  ],
};
