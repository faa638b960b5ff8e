import type { Vendor } from '../schema/chip.js';
import { KiB, MiB } from '../schema/common.js';
import { V3_3 } from './voltages.js';

export const giantec: Vendor = {
  vendor: 'Giantec',
  nor: [
    { name: 'GT25D05C', aliases: ['GT25Q05C'], jedecId: 'c44010', size: 64 * KiB, voltage: V3_3, family: 'generic', sources: ['dediprog', 'imsprog'] },
    { name: 'GT25D10C', jedecId: 'c44011', size: 128 * KiB, voltage: V3_3, family: 'generic', sources: ['imsprog'] },
    { name: 'GT25D20C', aliases: ['GT25Q20C'], jedecId: 'c44012', size: 256 * KiB, voltage: V3_3, family: 'generic', sources: ['dediprog', 'imsprog'] },
    { name: 'GT25Q40D', jedecId: 'c44013', size: 512 * KiB, voltage: V3_3, family: 'generic', sources: ['rockchip'] },
    { name: 'GT25Q80A', jedecId: 'c46014', size: MiB, voltage: V3_3, family: 'generic', sources: ['dediprog', 'imsprog'] },
    { name: 'GT25Q16A', jedecId: 'c46015', size: 2 * MiB, voltage: V3_3, family: 'generic', sources: ['dediprog', 'imsprog'] },
    { name: 'GT25Q32A', jedecId: 'c46016', size: 4 * MiB, voltage: V3_3, family: 'generic', sources: ['dediprog', 'imsprog'] },
  ],
};
