import type { Vendor } from '../schema/chip.js';
import { MiB } from '../schema/common.js';
import { V3_3 } from './voltages.js';

export const fmd: Vendor = {
  vendor: 'Fremont Micro',
  nor: [{ name: 'FT25H16', jedecId: '0e4015', size: 2 * MiB, voltage: V3_3, family: 'plain', sources: ['dediprog', 'asprogrammer'] }],
};
