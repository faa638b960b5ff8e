import type { Vendor } from '../schema/chip.js';
import { KiB, MiB } from '../schema/common.js';
import { V3_3 } from './voltages.js';

export const esi: Vendor = {
  vendor: 'Excel Semiconductor',
  nor: [
    { name: 'ES25P40', jedecId: '4a2013', size: 512 * KiB, voltage: V3_3, family: 'plain-64k', sources: ['flashrom', 'asprogrammer'] },
    { name: 'ES25P80', jedecId: '4a2014', size: MiB, voltage: V3_3, family: 'plain-64k', sources: ['flashrom', 'asprogrammer'] },
    { name: 'ES25P16', jedecId: '4a2015', size: 2 * MiB, voltage: V3_3, family: 'plain-64k', sources: ['flashrom', 'asprogrammer'] },
  ],
};
