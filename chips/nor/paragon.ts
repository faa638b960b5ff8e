import type { Vendor } from '../schema/chip.js';
import { KiB, MiB } from '../schema/common.js';
import { V3_3 } from './voltages.js';

export const paragon: Vendor = {
  vendor: 'Paragon',
  nor: [
    { name: 'PN25F04A', jedecId: 'e04013', size: 512 * KiB, voltage: V3_3, family: 'generic', sources: ['dediprog', 'asprogrammer'] },
    { name: 'PN25F08', jedecId: 'e04014', size: MiB, voltage: V3_3, family: 'generic', sources: ['dediprog', 'imsprog'] },
    { name: 'PN25F16', jedecId: 'e04015', size: 2 * MiB, voltage: V3_3, family: 'generic', sources: ['dediprog', 'imsprog', 'goke'] },
    { name: 'PN25F32', jedecId: 'e04016', size: 4 * MiB, voltage: V3_3, family: 'generic', sources: ['dediprog', 'imsprog', 'goke'] },
  ],
};
