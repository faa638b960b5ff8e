import type { Vendor } from '../schema/chip.js';
import { MiB } from '../schema/common.js';

export const issi: Vendor = {
  vendor: 'ISSI',
  nor: [{ name: 'IS25WP128', jedecId: '9d7018', deviceId: 0x17, size: 16 * MiB, voltage: [1.65, 1.95], family: 'is25wp128', sources: ['datasheet'] }],
};
